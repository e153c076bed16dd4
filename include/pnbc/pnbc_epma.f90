! Written by `make fortran-module` from the C headers, which document each procedure.
! Indices count from 0, as in C. Compile this file with your own compiler.
module pnbc_epma
    use, intrinsic :: iso_c_binding
    use pnbc
    implicit none
    private

    integer(c_int), parameter, public :: PNBC_EPMA_LOWEST_ENERGY = 50
    integer(c_int), parameter, public :: PNBC_EPMA_HIGHEST_ENERGY = 100000
    integer(c_int), parameter, public :: PNBC_EPMA_MAX_DEGREE = 40
    integer(c_int), parameter, public :: PNBC_EPMA_RULE_FIXED = 0
    integer(c_int), parameter, public :: PNBC_EPMA_RULE_FITTED = 1
    integer(c_int), parameter, public :: PNBC_EPMA_RULE_STOICHIOMETRY = 2
    integer(c_int), parameter, public :: PNBC_EPMA_RULE_DIFFERENCE = 3

    type, public :: pnbc_epma_compound
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_epma_line
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_epma_sample
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_epma_probe
        type(c_ptr) :: ptr = c_null_ptr
    end type

    public :: pnbc_epma_element_number
    public :: pnbc_epma_element_symbol
    public :: pnbc_epma_compound_create
    public :: pnbc_epma_compound_create_fractions
    public :: pnbc_epma_compound_destroy
    public :: pnbc_epma_compound_fraction
    public :: pnbc_epma_compound_density
    public :: pnbc_epma_compound_cross_sections
    public :: pnbc_epma_compound_range
    public :: pnbc_epma_material_create
    public :: pnbc_epma_line_create
    public :: pnbc_epma_line_destroy
    public :: pnbc_epma_line_energy
    public :: pnbc_epma_line_cross_sections
    public :: pnbc_epma_line_set_absorption
    public :: pnbc_epma_line_absorption
    public :: pnbc_epma_detector_create
    public :: pnbc_epma_beam_create
    public :: pnbc_epma_sample_create
    public :: pnbc_epma_sample_destroy
    public :: pnbc_epma_sample_add_layer
    public :: pnbc_epma_sample_set_rule
    public :: pnbc_epma_sample_set_thickness_fitted
    public :: pnbc_epma_sample_set_valence
    public :: pnbc_epma_sample_fraction
    public :: pnbc_epma_sample_thickness
    public :: pnbc_epma_probe_create
    public :: pnbc_epma_probe_destroy
    public :: pnbc_epma_probe_set_resolution
    public :: pnbc_epma_probe_set_straggling
    public :: pnbc_epma_probe_add_measurement
    public :: pnbc_epma_probe_kratios
    public :: pnbc_epma_probe_depth_distribution
    public :: pnbc_epma_probe_fit
    public :: pnbc_epma_probe_warnings

    interface
        pure integer(c_size_t) function c_strlen(address) bind(c, name="strlen")
            import
            type(c_ptr), value :: address
        end function
        pure type(c_ptr) function c_pnbc_epma_element_symbol(z) bind(c, &
                name="pnbc_epma_element_symbol")
            import
            integer(c_int), value :: z
        end function
        pure type(c_ptr) function c_pnbc_epma_probe_warnings(probe) bind(c, &
                name="pnbc_epma_probe_warnings")
            import
            type(c_ptr), value :: probe
        end function
    end interface

contains

    recursive integer(c_int) function pnbc_epma_element_number(symbol, z)
        character(*), intent(in) :: symbol
        integer(c_int), intent(inout) :: z
        interface
            integer(c_int) function c_pnbc_epma_element_number(symbol, z) bind(c, &
                    name="pnbc_epma_element_number")
                import
                character(kind=c_char), intent(in) :: symbol(*)
                integer(c_int), intent(inout) :: z
            end function
        end interface
        pnbc_epma_element_number = c_pnbc_epma_element_number(trim(symbol) // c_null_char, z)
    end function

    recursive function pnbc_epma_element_symbol(z) result(text)
        integer(c_int), intent(in) :: z
        character(c_strlen(c_pnbc_epma_element_symbol(z))) :: text
        call copy_string(c_pnbc_epma_element_symbol(z), text)
    end function

    recursive integer(c_int) function pnbc_epma_compound_create(formula, density, compound)
        character(*), intent(in) :: formula
        real(c_double), intent(in) :: density
        type(pnbc_epma_compound), intent(inout) :: compound
        interface
            integer(c_int) function c_pnbc_epma_compound_create(formula, density, compound) &
                    bind(c, name="pnbc_epma_compound_create")
                import
                character(kind=c_char), intent(in) :: formula(*)
                real(c_double), value :: density
                type(c_ptr), intent(inout) :: compound
            end function
        end interface
        pnbc_epma_compound_create = c_pnbc_epma_compound_create(trim(formula) // c_null_char, &
                density, compound%ptr)
    end function

    recursive integer(c_int) function pnbc_epma_compound_create_fractions(elements, fractions, &
            count, density, compound)
        integer(c_int), intent(in) :: elements(*)
        real(c_double), intent(in) :: fractions(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(in) :: density
        type(pnbc_epma_compound), intent(inout) :: compound
        interface
            integer(c_int) function c_pnbc_epma_compound_create_fractions(elements, fractions, &
                    count, density, compound) bind(c, name="pnbc_epma_compound_create_fractions")
                import
                integer(c_int), intent(in) :: elements(*)
                real(c_double), intent(in) :: fractions(*)
                integer(c_int64_t), value :: count
                real(c_double), value :: density
                type(c_ptr), intent(inout) :: compound
            end function
        end interface
        pnbc_epma_compound_create_fractions = c_pnbc_epma_compound_create_fractions(elements, &
                fractions, count, density, compound%ptr)
    end function

    recursive subroutine pnbc_epma_compound_destroy(compound)
        type(pnbc_epma_compound), intent(inout) :: compound
        interface
            subroutine c_pnbc_epma_compound_destroy(compound) bind(c, &
                    name="pnbc_epma_compound_destroy")
                import
                type(c_ptr), value :: compound
            end subroutine
        end interface
        call c_pnbc_epma_compound_destroy(compound%ptr)
        compound%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_epma_compound_fraction(compound, z, fraction)
        type(pnbc_epma_compound), intent(in) :: compound
        integer(c_int), intent(in) :: z
        real(c_double), intent(inout) :: fraction
        interface
            integer(c_int) function c_pnbc_epma_compound_fraction(compound, z, fraction) bind(c, &
                    name="pnbc_epma_compound_fraction")
                import
                type(c_ptr), value :: compound
                integer(c_int), value :: z
                real(c_double), intent(inout) :: fraction
            end function
        end interface
        pnbc_epma_compound_fraction = c_pnbc_epma_compound_fraction(compound%ptr, z, fraction)
    end function

    recursive integer(c_int) function pnbc_epma_compound_density(compound, density)
        type(pnbc_epma_compound), intent(in) :: compound
        real(c_double), intent(inout) :: density
        interface
            integer(c_int) function c_pnbc_epma_compound_density(compound, density) bind(c, &
                    name="pnbc_epma_compound_density")
                import
                type(c_ptr), value :: compound
                real(c_double), intent(inout) :: density
            end function
        end interface
        pnbc_epma_compound_density = c_pnbc_epma_compound_density(compound%ptr, density)
    end function

    recursive integer(c_int) function pnbc_epma_compound_cross_sections(compound, energy, &
            stopping, scattering, transport)
        type(pnbc_epma_compound), intent(in) :: compound
        real(c_double), intent(in) :: energy
        real(c_double), intent(inout) :: stopping
        real(c_double), intent(inout) :: scattering
        real(c_double), intent(inout) :: transport
        interface
            integer(c_int) function c_pnbc_epma_compound_cross_sections(compound, energy, &
                    stopping, scattering, transport) bind(c, &
                    name="pnbc_epma_compound_cross_sections")
                import
                type(c_ptr), value :: compound
                real(c_double), value :: energy
                real(c_double), intent(inout) :: stopping
                real(c_double), intent(inout) :: scattering
                real(c_double), intent(inout) :: transport
            end function
        end interface
        pnbc_epma_compound_cross_sections = c_pnbc_epma_compound_cross_sections(compound%ptr, &
                energy, stopping, scattering, transport)
    end function

    recursive integer(c_int) function pnbc_epma_compound_range(compound, energy, lowest, range)
        type(pnbc_epma_compound), intent(in) :: compound
        real(c_double), intent(in) :: energy
        real(c_double), intent(in) :: lowest
        real(c_double), intent(inout) :: range
        interface
            integer(c_int) function c_pnbc_epma_compound_range(compound, energy, lowest, range) &
                    bind(c, name="pnbc_epma_compound_range")
                import
                type(c_ptr), value :: compound
                real(c_double), value :: energy
                real(c_double), value :: lowest
                real(c_double), intent(inout) :: range
            end function
        end interface
        pnbc_epma_compound_range = c_pnbc_epma_compound_range(compound%ptr, energy, lowest, range)
    end function

    recursive integer(c_int) function pnbc_epma_material_create(compound, material)
        type(pnbc_epma_compound), intent(in) :: compound
        type(pnbc_material), intent(inout) :: material
        interface
            integer(c_int) function c_pnbc_epma_material_create(compound, material) bind(c, &
                    name="pnbc_epma_material_create")
                import
                type(c_ptr), value :: compound
                type(c_ptr), intent(inout) :: material
            end function
        end interface
        pnbc_epma_material_create = c_pnbc_epma_material_create(compound%ptr, material%ptr)
    end function

    recursive integer(c_int) function pnbc_epma_line_create(z, name, line)
        integer(c_int), intent(in) :: z
        character(*), intent(in) :: name
        type(pnbc_epma_line), intent(inout) :: line
        interface
            integer(c_int) function c_pnbc_epma_line_create(z, name, line) bind(c, &
                    name="pnbc_epma_line_create")
                import
                integer(c_int), value :: z
                character(kind=c_char), intent(in) :: name(*)
                type(c_ptr), intent(inout) :: line
            end function
        end interface
        pnbc_epma_line_create = c_pnbc_epma_line_create(z, trim(name) // c_null_char, line%ptr)
    end function

    recursive subroutine pnbc_epma_line_destroy(line)
        type(pnbc_epma_line), intent(inout) :: line
        interface
            subroutine c_pnbc_epma_line_destroy(line) bind(c, name="pnbc_epma_line_destroy")
                import
                type(c_ptr), value :: line
            end subroutine
        end interface
        call c_pnbc_epma_line_destroy(line%ptr)
        line%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_epma_line_energy(line, energy, edge)
        type(pnbc_epma_line), intent(in) :: line
        real(c_double), intent(inout) :: energy
        real(c_double), intent(inout) :: edge
        interface
            integer(c_int) function c_pnbc_epma_line_energy(line, energy, edge) bind(c, &
                    name="pnbc_epma_line_energy")
                import
                type(c_ptr), value :: line
                real(c_double), intent(inout) :: energy
                real(c_double), intent(inout) :: edge
            end function
        end interface
        pnbc_epma_line_energy = c_pnbc_epma_line_energy(line%ptr, energy, edge)
    end function

    recursive integer(c_int) function pnbc_epma_line_cross_sections(line, energy, ionisation, &
            emission)
        type(pnbc_epma_line), intent(in) :: line
        real(c_double), intent(in) :: energy
        real(c_double), intent(inout) :: ionisation
        real(c_double), intent(inout) :: emission
        interface
            integer(c_int) function c_pnbc_epma_line_cross_sections(line, energy, ionisation, &
                    emission) bind(c, name="pnbc_epma_line_cross_sections")
                import
                type(c_ptr), value :: line
                real(c_double), value :: energy
                real(c_double), intent(inout) :: ionisation
                real(c_double), intent(inout) :: emission
            end function
        end interface
        pnbc_epma_line_cross_sections = c_pnbc_epma_line_cross_sections(line%ptr, energy, &
                ionisation, emission)
    end function

    recursive integer(c_int) function pnbc_epma_line_set_absorption(line, z, coefficient)
        type(pnbc_epma_line), intent(in) :: line
        integer(c_int), intent(in) :: z
        real(c_double), intent(in) :: coefficient
        interface
            integer(c_int) function c_pnbc_epma_line_set_absorption(line, z, coefficient) bind(c, &
                    name="pnbc_epma_line_set_absorption")
                import
                type(c_ptr), value :: line
                integer(c_int), value :: z
                real(c_double), value :: coefficient
            end function
        end interface
        pnbc_epma_line_set_absorption = c_pnbc_epma_line_set_absorption(line%ptr, z, coefficient)
    end function

    recursive integer(c_int) function pnbc_epma_line_absorption(line, compound, coefficient)
        type(pnbc_epma_line), intent(in) :: line
        type(pnbc_epma_compound), intent(in) :: compound
        real(c_double), intent(inout) :: coefficient
        interface
            integer(c_int) function c_pnbc_epma_line_absorption(line, compound, coefficient) &
                    bind(c, name="pnbc_epma_line_absorption")
                import
                type(c_ptr), value :: line
                type(c_ptr), value :: compound
                real(c_double), intent(inout) :: coefficient
            end function
        end interface
        pnbc_epma_line_absorption = c_pnbc_epma_line_absorption(line%ptr, compound%ptr, &
                coefficient)
    end function

    recursive integer(c_int) function pnbc_epma_detector_create(line, compound, detector)
        type(pnbc_epma_line), intent(in) :: line
        type(pnbc_epma_compound), intent(in) :: compound
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_epma_detector_create(line, compound, detector) bind(c, &
                    name="pnbc_epma_detector_create")
                import
                type(c_ptr), value :: line
                type(c_ptr), value :: compound
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_epma_detector_create = c_pnbc_epma_detector_create(line%ptr, compound%ptr, &
                detector%ptr)
    end function

    recursive integer(c_int) function pnbc_epma_beam_create(rhs, energy, tilt, width, centre, &
            source)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: energy
        real(c_double), intent(in) :: tilt
        real(c_double), intent(in) :: width
        real(c_double), intent(in) :: centre(2)
        type(pnbc_source), intent(inout) :: source
        interface
            integer(c_int) function c_pnbc_epma_beam_create(rhs, energy, tilt, width, centre, &
                    source) bind(c, name="pnbc_epma_beam_create")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: energy
                real(c_double), value :: tilt
                real(c_double), value :: width
                real(c_double), intent(in) :: centre(2)
                type(c_ptr), intent(inout) :: source
            end function
        end interface
        pnbc_epma_beam_create = c_pnbc_epma_beam_create(rhs%ptr, energy, tilt, width, centre, &
                source%ptr)
    end function

    recursive integer(c_int) function pnbc_epma_sample_create(sample)
        type(pnbc_epma_sample), intent(inout) :: sample
        interface
            integer(c_int) function c_pnbc_epma_sample_create(sample) bind(c, &
                    name="pnbc_epma_sample_create")
                import
                type(c_ptr), intent(inout) :: sample
            end function
        end interface
        pnbc_epma_sample_create = c_pnbc_epma_sample_create(sample%ptr)
    end function

    recursive subroutine pnbc_epma_sample_destroy(sample)
        type(pnbc_epma_sample), intent(inout) :: sample
        interface
            subroutine c_pnbc_epma_sample_destroy(sample) bind(c, name="pnbc_epma_sample_destroy")
                import
                type(c_ptr), value :: sample
            end subroutine
        end interface
        call c_pnbc_epma_sample_destroy(sample%ptr)
        sample%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_epma_sample_add_layer(sample, compound, thickness)
        type(pnbc_epma_sample), intent(in) :: sample
        type(pnbc_epma_compound), intent(in), optional :: compound
        real(c_double), intent(in) :: thickness
        type(c_ptr) :: compound_
        interface
            integer(c_int) function c_pnbc_epma_sample_add_layer(sample, compound, thickness) &
                    bind(c, name="pnbc_epma_sample_add_layer")
                import
                type(c_ptr), value :: sample
                type(c_ptr), value :: compound
                real(c_double), value :: thickness
            end function
        end interface
        compound_ = c_null_ptr
        if (present(compound)) compound_ = compound%ptr
        pnbc_epma_sample_add_layer = c_pnbc_epma_sample_add_layer(sample%ptr, compound_, &
                thickness)
    end function

    recursive integer(c_int) function pnbc_epma_sample_set_rule(sample, layer, z, rule)
        type(pnbc_epma_sample), intent(in) :: sample
        integer(c_int), intent(in) :: layer
        integer(c_int), intent(in) :: z
        integer(c_int), intent(in) :: rule
        interface
            integer(c_int) function c_pnbc_epma_sample_set_rule(sample, layer, z, rule) bind(c, &
                    name="pnbc_epma_sample_set_rule")
                import
                type(c_ptr), value :: sample
                integer(c_int), value :: layer
                integer(c_int), value :: z
                integer(c_int), value :: rule
            end function
        end interface
        pnbc_epma_sample_set_rule = c_pnbc_epma_sample_set_rule(sample%ptr, layer, z, rule)
    end function

    recursive integer(c_int) function pnbc_epma_sample_set_thickness_fitted(sample, layer, on)
        type(pnbc_epma_sample), intent(in) :: sample
        integer(c_int), intent(in) :: layer
        integer(c_int), intent(in) :: on
        interface
            integer(c_int) function c_pnbc_epma_sample_set_thickness_fitted(sample, layer, on) &
                    bind(c, name="pnbc_epma_sample_set_thickness_fitted")
                import
                type(c_ptr), value :: sample
                integer(c_int), value :: layer
                integer(c_int), value :: on
            end function
        end interface
        pnbc_epma_sample_set_thickness_fitted = &
                c_pnbc_epma_sample_set_thickness_fitted(sample%ptr, layer, on)
    end function

    recursive integer(c_int) function pnbc_epma_sample_set_valence(sample, z, valence)
        type(pnbc_epma_sample), intent(in) :: sample
        integer(c_int), intent(in) :: z
        real(c_double), intent(in) :: valence
        interface
            integer(c_int) function c_pnbc_epma_sample_set_valence(sample, z, valence) bind(c, &
                    name="pnbc_epma_sample_set_valence")
                import
                type(c_ptr), value :: sample
                integer(c_int), value :: z
                real(c_double), value :: valence
            end function
        end interface
        pnbc_epma_sample_set_valence = c_pnbc_epma_sample_set_valence(sample%ptr, z, valence)
    end function

    recursive integer(c_int) function pnbc_epma_sample_fraction(sample, layer, z, fraction, error)
        type(pnbc_epma_sample), intent(in) :: sample
        integer(c_int), intent(in) :: layer
        integer(c_int), intent(in) :: z
        real(c_double), intent(inout) :: fraction
        real(c_double), intent(inout) :: error
        interface
            integer(c_int) function c_pnbc_epma_sample_fraction(sample, layer, z, fraction, error) &
                    bind(c, name="pnbc_epma_sample_fraction")
                import
                type(c_ptr), value :: sample
                integer(c_int), value :: layer
                integer(c_int), value :: z
                real(c_double), intent(inout) :: fraction
                real(c_double), intent(inout) :: error
            end function
        end interface
        pnbc_epma_sample_fraction = c_pnbc_epma_sample_fraction(sample%ptr, layer, z, fraction, &
                error)
    end function

    recursive integer(c_int) function pnbc_epma_sample_thickness(sample, layer, thickness, error)
        type(pnbc_epma_sample), intent(in) :: sample
        integer(c_int), intent(in) :: layer
        real(c_double), intent(inout) :: thickness
        real(c_double), intent(inout) :: error
        interface
            integer(c_int) function c_pnbc_epma_sample_thickness(sample, layer, thickness, error) &
                    bind(c, name="pnbc_epma_sample_thickness")
                import
                type(c_ptr), value :: sample
                integer(c_int), value :: layer
                real(c_double), intent(inout) :: thickness
                real(c_double), intent(inout) :: error
            end function
        end interface
        pnbc_epma_sample_thickness = c_pnbc_epma_sample_thickness(sample%ptr, layer, thickness, &
                error)
    end function

    recursive integer(c_int) function pnbc_epma_probe_create(probe)
        type(pnbc_epma_probe), intent(inout) :: probe
        interface
            integer(c_int) function c_pnbc_epma_probe_create(probe) bind(c, &
                    name="pnbc_epma_probe_create")
                import
                type(c_ptr), intent(inout) :: probe
            end function
        end interface
        pnbc_epma_probe_create = c_pnbc_epma_probe_create(probe%ptr)
    end function

    recursive subroutine pnbc_epma_probe_destroy(probe)
        type(pnbc_epma_probe), intent(inout) :: probe
        interface
            subroutine c_pnbc_epma_probe_destroy(probe) bind(c, name="pnbc_epma_probe_destroy")
                import
                type(c_ptr), value :: probe
            end subroutine
        end interface
        call c_pnbc_epma_probe_destroy(probe%ptr)
        probe%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_epma_probe_set_resolution(probe, degree, cells)
        type(pnbc_epma_probe), intent(in) :: probe
        integer(c_int), intent(in) :: degree
        integer(c_int), intent(in) :: cells
        interface
            integer(c_int) function c_pnbc_epma_probe_set_resolution(probe, degree, cells) bind(c, &
                    name="pnbc_epma_probe_set_resolution")
                import
                type(c_ptr), value :: probe
                integer(c_int), value :: degree
                integer(c_int), value :: cells
            end function
        end interface
        pnbc_epma_probe_set_resolution = c_pnbc_epma_probe_set_resolution(probe%ptr, degree, &
                cells)
    end function

    recursive integer(c_int) function pnbc_epma_probe_set_straggling(probe, on)
        type(pnbc_epma_probe), intent(in) :: probe
        integer(c_int), intent(in) :: on
        interface
            integer(c_int) function c_pnbc_epma_probe_set_straggling(probe, on) bind(c, &
                    name="pnbc_epma_probe_set_straggling")
                import
                type(c_ptr), value :: probe
                integer(c_int), value :: on
            end function
        end interface
        pnbc_epma_probe_set_straggling = c_pnbc_epma_probe_set_straggling(probe%ptr, on)
    end function

    recursive integer(c_int) function pnbc_epma_probe_add_measurement(probe, line, energy, &
            takeoff, tilt, standard)
        type(pnbc_epma_probe), intent(in) :: probe
        type(pnbc_epma_line), intent(in) :: line
        real(c_double), intent(in) :: energy
        real(c_double), intent(in) :: takeoff
        real(c_double), intent(in) :: tilt
        type(pnbc_epma_sample), intent(in), optional :: standard
        type(c_ptr) :: standard_
        interface
            integer(c_int) function c_pnbc_epma_probe_add_measurement(probe, line, energy, &
                    takeoff, tilt, standard) bind(c, name="pnbc_epma_probe_add_measurement")
                import
                type(c_ptr), value :: probe
                type(c_ptr), value :: line
                real(c_double), value :: energy
                real(c_double), value :: takeoff
                real(c_double), value :: tilt
                type(c_ptr), value :: standard
            end function
        end interface
        standard_ = c_null_ptr
        if (present(standard)) standard_ = standard%ptr
        pnbc_epma_probe_add_measurement = c_pnbc_epma_probe_add_measurement(probe%ptr, line%ptr, &
                energy, takeoff, tilt, standard_)
    end function

    recursive integer(c_int) function pnbc_epma_probe_kratios(probe, sample, kratios, length)
        type(pnbc_epma_probe), intent(in) :: probe
        type(pnbc_epma_sample), intent(in) :: sample
        real(c_double), intent(inout) :: kratios(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_epma_probe_kratios(probe, sample, kratios, length) &
                    bind(c, name="pnbc_epma_probe_kratios")
                import
                type(c_ptr), value :: probe
                type(c_ptr), value :: sample
                real(c_double), intent(inout) :: kratios(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_epma_probe_kratios = c_pnbc_epma_probe_kratios(probe%ptr, sample%ptr, kratios, &
                length)
    end function

    recursive integer(c_int) function pnbc_epma_probe_depth_distribution(probe, index, sample, &
            depths, count, values, length)
        type(pnbc_epma_probe), intent(in) :: probe
        integer(c_int), intent(in) :: index
        type(pnbc_epma_sample), intent(in) :: sample
        real(c_double), intent(in) :: depths(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_epma_probe_depth_distribution(probe, index, sample, &
                    depths, count, values, length) bind(c, &
                    name="pnbc_epma_probe_depth_distribution")
                import
                type(c_ptr), value :: probe
                integer(c_int), value :: index
                type(c_ptr), value :: sample
                real(c_double), intent(in) :: depths(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_epma_probe_depth_distribution = c_pnbc_epma_probe_depth_distribution(probe%ptr, &
                index, sample%ptr, depths, count, values, length)
    end function

    recursive integer(c_int) function pnbc_epma_probe_fit(probe, sample, kratios, errors, count)
        type(pnbc_epma_probe), intent(in) :: probe
        type(pnbc_epma_sample), intent(in) :: sample
        real(c_double), intent(in) :: kratios(*)
        real(c_double), intent(in), target, optional :: errors(*)
        integer(c_int64_t), intent(in) :: count
        type(c_ptr) :: errors_
        interface
            integer(c_int) function c_pnbc_epma_probe_fit(probe, sample, kratios, errors, count) &
                    bind(c, name="pnbc_epma_probe_fit")
                import
                type(c_ptr), value :: probe
                type(c_ptr), value :: sample
                real(c_double), intent(in) :: kratios(*)
                type(c_ptr), value :: errors
                integer(c_int64_t), value :: count
            end function
        end interface
        errors_ = c_null_ptr
        if (present(errors)) errors_ = c_loc(errors)
        pnbc_epma_probe_fit = c_pnbc_epma_probe_fit(probe%ptr, sample%ptr, kratios, errors_, &
                count)
    end function

    recursive function pnbc_epma_probe_warnings(probe) result(text)
        type(pnbc_epma_probe), intent(in) :: probe
        character(c_strlen(c_pnbc_epma_probe_warnings(probe%ptr))) :: text
        call copy_string(c_pnbc_epma_probe_warnings(probe%ptr), text)
    end function

    recursive subroutine copy_string(address, text)
        type(c_ptr), intent(in) :: address
        character(*), intent(out) :: text
        character(kind=c_char), pointer :: letters(:)
        integer :: i
        call c_f_pointer(address, letters, [c_strlen(address)])
        text = ''
        do i = 1, min(len(text), size(letters))
            text(i:i) = letters(i)
        end do
    end subroutine
end module
