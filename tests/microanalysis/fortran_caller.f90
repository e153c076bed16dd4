! A user's program: the thickness of a film from its own k-ratio. installed.sh builds it.
program fortran_caller
    use, intrinsic :: iso_c_binding
    use, intrinsic :: ieee_arithmetic
    use pnbc
    use pnbc_epma
    implicit none
    type(pnbc_epma_probe) :: probe
    type(pnbc_epma_line) :: line
    type(pnbc_epma_sample) :: known, unknown
    character(10) :: symbol = 'al'
    integer(c_int) :: z
    real(c_double) :: k(1), thickness, error

    call check(pnbc_epma_element_number(symbol, z))
    call check(pnbc_epma_line_create(z, 'Ka', line))
    call check(pnbc_epma_probe_create(probe))
    call check(pnbc_epma_probe_add_measurement(probe, line, 1.0e4_c_double, 40.0_c_double, &
                                               0.0_c_double))
    call create_film(50.0_c_double, known)
    call create_film(10.0_c_double, unknown)
    call check(pnbc_epma_probe_kratios(probe, known, k, 1_c_int64_t))
    call check(pnbc_epma_sample_set_thickness_fitted(unknown, 0, 1))
    call check(pnbc_epma_probe_fit(probe, unknown, k, count=1_c_int64_t))
    call check(pnbc_epma_sample_thickness(unknown, 0, thickness, error))
    print '(a, 1x, f0.1, a)', pnbc_epma_element_symbol(z), thickness, pnbc_epma_probe_warnings(probe)
    call pnbc_epma_sample_destroy(unknown)
    call pnbc_epma_sample_destroy(known)
    call pnbc_epma_line_destroy(line)
    call pnbc_epma_probe_destroy(probe)

contains

    subroutine check(status)
        integer(c_int), intent(in) :: status
        if (status == PNBC_OK) return
        print '(a)', pnbc_last_error()
        error stop
    end subroutine

    subroutine create_film(nm, sample)
        real(c_double), intent(in) :: nm
        type(pnbc_epma_sample), intent(inout) :: sample
        type(pnbc_epma_compound) :: film, glass
        call check(pnbc_epma_compound_create('Al', 0.0_c_double, film))
        call check(pnbc_epma_compound_create('SiO2', 0.0_c_double, glass))
        call check(pnbc_epma_sample_create(sample))
        call check(pnbc_epma_sample_add_layer(sample, film, nm))
        call check(pnbc_epma_sample_add_layer(sample, glass, ieee_value(nm, ieee_positive_inf)))
        call pnbc_epma_compound_destroy(glass)
        call pnbc_epma_compound_destroy(film)
    end subroutine
end program
