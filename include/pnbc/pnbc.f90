! Written by `make fortran-module` from the C headers, which document each procedure.
! Indices count from 0, as in C. Compile this file with your own compiler.
module pnbc
    use, intrinsic :: iso_c_binding
    implicit none
    private

    integer(c_int), parameter, public :: PNBC_MAX_DEGREE = 511
    real(c_double), parameter, public :: PNBC_DEFAULT_SMOOTHING = 1.5_c_double
    integer(c_int), parameter, public :: PNBC_VERSION_MAJOR = 1
    integer(c_int), parameter, public :: PNBC_VERSION_MINOR = 2
    integer(c_int), parameter, public :: PNBC_VERSION_PATCH = 0
    integer(c_int), parameter, public :: PNBC_OK = 0
    integer(c_int), parameter, public :: PNBC_ERROR_ARGUMENT = 1
    integer(c_int), parameter, public :: PNBC_ERROR_MEMORY = 2
    integer(c_int), parameter, public :: PNBC_ERROR_CALLBACK = 3
    integer(c_int), parameter, public :: PNBC_ERROR_UNSUPPORTED = 4
    integer(c_int), parameter, public :: PNBC_ERROR_NUMERICAL = 5
    integer(c_int), parameter, public :: PNBC_ERROR_MPI = 6
    integer(c_int), parameter, public :: PNBC_STOPPED = 7
    integer(c_int), parameter, public :: PNBC_AXIS_X = 0
    integer(c_int), parameter, public :: PNBC_AXIS_Y = 1
    integer(c_int), parameter, public :: PNBC_AXIS_Z = 2
    integer(c_int), parameter, public :: PNBC_FACE_X_LOW = 0
    integer(c_int), parameter, public :: PNBC_FACE_X_HIGH = 1
    integer(c_int), parameter, public :: PNBC_FACE_Y_LOW = 2
    integer(c_int), parameter, public :: PNBC_FACE_Y_HIGH = 3
    integer(c_int), parameter, public :: PNBC_FACE_Z_LOW = 4
    integer(c_int), parameter, public :: PNBC_FACE_Z_HIGH = 5
    integer(c_int), parameter, public :: PNBC_FACE_SURFACE = 6
    integer(c_int), parameter, public :: PNBC_EVEN = 0
    integer(c_int), parameter, public :: PNBC_ODD = 1
    integer(c_int), parameter, public :: PNBC_ENERGY_FACES = 0
    integer(c_int), parameter, public :: PNBC_ENERGY_RELAXATION = 6
    integer(c_int), parameter, public :: PNBC_ENERGY_SOURCES = 7
    integer(c_int), parameter, public :: PNBC_ENERGY_WEIGHT = 8
    integer(c_int), parameter, public :: PNBC_ENERGY_TERMS = 9
    integer(c_int), parameter, public :: PNBC_ENERGY_SURFACE = 9
    integer(c_int), parameter, public :: PNBC_ENERGY_BODY_TERMS = 10
    integer(c_int), parameter, public :: PNBC_PARTICLES_ENTERING = 0
    integer(c_int), parameter, public :: PNBC_PARTICLES_LEAVING = 6
    integer(c_int), parameter, public :: PNBC_PARTICLES_ABSORBED = 12
    integer(c_int), parameter, public :: PNBC_PARTICLES_EMITTED = 13
    integer(c_int), parameter, public :: PNBC_PARTICLES_TERMS = 14
    integer(c_int), parameter, public :: PNBC_PARTICLES_SURFACE_ENTERING = 14
    integer(c_int), parameter, public :: PNBC_PARTICLES_SURFACE_LEAVING = 15
    integer(c_int), parameter, public :: PNBC_PARTICLES_BODY_TERMS = 16
    integer(c_int), parameter, public :: PNBC_QUANTITY_SCALAR_FLUX = 0
    integer(c_int), parameter, public :: PNBC_QUANTITY_CURRENT_X = 1
    integer(c_int), parameter, public :: PNBC_QUANTITY_CURRENT_Y = 2
    integer(c_int), parameter, public :: PNBC_QUANTITY_CURRENT_Z = 3
    integer(c_int), parameter, public :: PNBC_QUANTITY_ABSORPTION = 4
    integer(c_int), parameter, public :: PNBC_QUANTITY_PARTICLES = 5
    integer(c_int), parameter, public :: PNBC_SAMPLING_SMOOTH = 0
    integer(c_int), parameter, public :: PNBC_SAMPLING_AVERAGED = 1
    integer(c_int), parameter, public :: PNBC_PROPERTY_DENSITY = 0
    integer(c_int), parameter, public :: PNBC_PROPERTY_ABSORPTION = 1
    integer(c_int), parameter, public :: PNBC_PROPERTY_SCATTERING = 2
    integer(c_int), parameter, public :: PNBC_PROPERTY_G = 3
    real(c_double), parameter, public :: PNBC_DEFAULT_ALPHA = 0.8_c_double
    integer(c_int), parameter, public :: PNBC_WALL_VACUUM = 0
    integer(c_int), parameter, public :: PNBC_WALL_SPECULAR = 1
    integer(c_int), parameter, public :: PNBC_WALL_LAMBERT = 2
    integer(c_int), parameter, public :: PNBC_WALL_FRESNEL = 3
    integer(c_int), parameter, public :: PNBC_WALL_MARSHAK = 4
    integer(c_int), parameter, public :: PNBC_MATRIX_A_HAT = 0
    integer(c_int), parameter, public :: PNBC_MATRIX_L = 1
    integer(c_int), parameter, public :: PNBC_MATRIX_M = 2
    integer(c_int), parameter, public :: PNBC_MATRIX_TAU_ODD = 3
    integer(c_int), parameter, public :: PNBC_MATRIX_TAU_EVEN = 4
    integer(c_int), parameter, public :: PNBC_MATRIX_SPLIT = 5
    integer(c_int), parameter, public :: PNBC_MATRIX_CONDITION = 6
    integer(c_int), parameter, public :: PNBC_MATRIX_WAVES = 7
    integer(c_int), parameter, public :: PNBC_MATRIX_INCOMING = 8
    integer(c_int), parameter, public :: PNBC_MATRIX_OUTGOING = 9
    integer(c_int), parameter, public :: PNBC_TERMS_TRANSPORT = 1
    integer(c_int), parameter, public :: PNBC_TERMS_RELAXATION = 2
    integer(c_int), parameter, public :: PNBC_TERMS_OPERATOR = 3
    integer(c_int), parameter, public :: PNBC_TERMS_SOURCES = 4
    integer(c_int), parameter, public :: PNBC_TERMS_ALL = 7
    integer(c_int), parameter, public :: PNBC_TERMS_EVEN_ONLY = 8
    integer(c_int), parameter, public :: PNBC_TERMS_ODD_ONLY = 16
    real(c_double), parameter, public :: PNBC_DEFAULT_VOID_DAMPING = 4.0_c_double
    integer(c_int), parameter, public :: PNBC_MOMENTS_SYMMETRIC = 0
    integer(c_int), parameter, public :: PNBC_MOMENTS_AVERAGED = 1
    integer(c_int), parameter, public :: PNBC_MOMENTS_ALL = 2
    integer(c_int), parameter, public :: PNBC_FILTER_NONE = 0
    integer(c_int), parameter, public :: PNBC_FILTER_EXPONENTIAL = 1
    integer(c_int), parameter, public :: PNBC_FILTER_SPLINE = 2
    integer(c_int), parameter, public :: PNBC_KERNEL_AUTO = 0
    integer(c_int), parameter, public :: PNBC_KERNEL_BASELINE = 1
    integer(c_int), parameter, public :: PNBC_KERNEL_AVX2 = 2
    integer(c_int), parameter, public :: PNBC_KERNEL_AVX512 = 3
    integer(c_int), parameter, public :: PNBC_END_LOW = 0
    integer(c_int), parameter, public :: PNBC_END_HIGH = 1
    integer(c_int), parameter, public :: PNBC_METHOD_STRANG = 0
    integer(c_int), parameter, public :: PNBC_METHOD_RK4 = 1
    integer(c_int), parameter, public :: PNBC_METHOD_IMPLICIT = 2
    real(c_double), parameter, public :: PNBC_DEFAULT_STUDY_BYTES = 2000000000.0_c_double
    real(c_double), parameter, public :: PNBC_DEFAULT_STUDY_WORK = 20000000000.0_c_double
    integer(c_int), parameter, public :: PNBC_CAUSE_GRID = 0
    integer(c_int), parameter, public :: PNBC_CAUSE_DEGREE = 1
    integer(c_int), parameter, public :: PNBC_CAUSE_STEP = 2
    integer(c_int), parameter, public :: PNBC_WARNING_COARSE_CELL = 0
    integer(c_int), parameter, public :: PNBC_WARNING_BOUNDARY_LAYER = 1
    integer(c_int), parameter, public :: PNBC_WARNING_FADING_BEAM = 2
    integer(c_int), parameter, public :: PNBC_WARNING_NARROW_PROFILE = 3
    integer(c_int), parameter, public :: PNBC_WARNING_BACKSCATTER = 4
    integer(c_int), parameter, public :: PNBC_WARNING_VOID = 5
    integer(c_int), parameter, public :: PNBC_WARNING_PEAKED_KERNEL = 6
    integer(c_int), parameter, public :: PNBC_WARNING_PARALLEL_INFLOW = 7
    integer(c_int), parameter, public :: PNBC_WARNING_NEGATIVE = 8

    type, public :: pnbc_basis
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_detector
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_distribution
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_field
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_response
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_group_solver
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_material
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_onsager
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_rhs
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_sbp
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_stepper
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_steady
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_source
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_study
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_system
        type(c_ptr) :: ptr = c_null_ptr
    end type
    type, public :: pnbc_warnings
        type(c_ptr) :: ptr = c_null_ptr
    end type

    public :: pnbc_direction_fn
    public :: pnbc_field_fn
    public :: pnbc_response_progress_fn
    public :: pnbc_cross_sections_fn
    public :: pnbc_stopping_fn
    public :: pnbc_map_fn
    public :: pnbc_stepper_progress_fn
    public :: pnbc_steady_progress_fn
    public :: pnbc_amplitude_fn
    public :: pnbc_moments_fn
    public :: pnbc_study_progress_fn
    public :: pnbc_basis_create
    public :: pnbc_basis_destroy
    public :: pnbc_basis_degree
    public :: pnbc_basis_size
    public :: pnbc_basis_index
    public :: pnbc_basis_harmonic
    public :: pnbc_basis_family
    public :: pnbc_basis_eval
    public :: pnbc_basis_project
    public :: pnbc_basis_transport
    public :: pnbc_basis_a_hat
    public :: pnbc_basis_rotation
    public :: pnbc_basis_rotate
    public :: pnbc_rhs_set_body
    public :: pnbc_rhs_add_labels
    public :: pnbc_field_create_label
    public :: pnbc_rhs_surface_size
    public :: pnbc_rhs_surface
    public :: pnbc_last_error
    public :: pnbc_version
    public :: pnbc_detector_create
    public :: pnbc_detector_create_leaving
    public :: pnbc_detector_create_entering
    public :: pnbc_detector_create_plane
    public :: pnbc_detector_destroy
    public :: pnbc_detector_set_material
    public :: pnbc_detector_set_profile
    public :: pnbc_detector_set_amplitude
    public :: pnbc_detector_set_gate
    public :: pnbc_detector_set_attenuation
    public :: pnbc_detector_read
    public :: pnbc_detector_map
    public :: pnbc_detector_adjoint_source
    public :: pnbc_stepper_add_detector
    public :: pnbc_stepper_add_map
    public :: pnbc_stepper_clear_detectors
    public :: pnbc_stepper_readings
    public :: pnbc_stepper_map
    public :: pnbc_rhs_set_adjoint_diagnostics
    public :: pnbc_rhs_quantity
    public :: pnbc_rhs_quantity_at
    public :: pnbc_rhs_moment_at
    public :: pnbc_rhs_radiance
    public :: pnbc_rhs_dot
    public :: pnbc_rhs_energy
    public :: pnbc_rhs_particles
    public :: pnbc_rhs_energy_budget
    public :: pnbc_rhs_particle_budget
    public :: pnbc_rhs_resolution
    public :: pnbc_distribution_create_isotropic
    public :: pnbc_distribution_create_collimated
    public :: pnbc_distribution_create_damped
    public :: pnbc_distribution_create_function
    public :: pnbc_distribution_create_moments
    public :: pnbc_distribution_destroy
    public :: pnbc_source_create_fibre
    public :: pnbc_detector_create_fibre
    public :: pnbc_field_create
    public :: pnbc_field_create_voxels
    public :: pnbc_field_create_nodes
    public :: pnbc_field_create_function
    public :: pnbc_field_destroy
    public :: pnbc_field_set_box
    public :: pnbc_response_create
    public :: pnbc_response_destroy
    public :: pnbc_response_add_detector
    public :: pnbc_response_add_source
    public :: pnbc_response_add_inflow
    public :: pnbc_response_add_beam
    public :: pnbc_response_set_states
    public :: pnbc_response_set_progress
    public :: pnbc_response_solve
    public :: pnbc_response_solve_modulated
    public :: pnbc_response_advance
    public :: pnbc_response_differentiate
    public :: pnbc_response_gradient
    public :: pnbc_response_differentiate_variables
    public :: pnbc_response_jacobian
    public :: pnbc_response_map
    public :: pnbc_material_create_groups
    public :: pnbc_material_set_fission
    public :: pnbc_source_set_spectrum
    public :: pnbc_detector_set_spectrum
    public :: pnbc_rhs_groups
    public :: pnbc_detector_read_groups
    public :: pnbc_group_solver_create
    public :: pnbc_group_solver_destroy
    public :: pnbc_group_solver_set_tolerance
    public :: pnbc_group_solver_set_max_iterations
    public :: pnbc_group_solver_set_progress
    public :: pnbc_group_solver_set_degrees
    public :: pnbc_group_solver_criticality
    public :: pnbc_group_solver_criticality_adjoint
    public :: pnbc_group_solver_solve
    public :: pnbc_group_solver_solve_adjoint
    public :: pnbc_group_solver_result
    public :: pnbc_group_solver_differentiate_k
    public :: pnbc_group_solver_differentiate
    public :: pnbc_group_solver_gradient
    public :: pnbc_material_create
    public :: pnbc_material_create_table
    public :: pnbc_material_create_function
    public :: pnbc_material_destroy
    public :: pnbc_material_set_henyey_greenstein
    public :: pnbc_material_set_legendre
    public :: pnbc_material_set_delta_m
    public :: pnbc_material_set_stopping_power
    public :: pnbc_material_set_stopping_table
    public :: pnbc_material_set_stopping_function
    public :: pnbc_rhs_add_nodal_source
    public :: pnbc_rhs_add_nodal_source_from
    public :: pnbc_rhs_clear_nodal_source
    public :: pnbc_onsager_create
    public :: pnbc_onsager_create_normal
    public :: pnbc_onsager_create_general
    public :: pnbc_onsager_destroy
    public :: pnbc_onsager_set_alpha
    public :: pnbc_onsager_set_penalty
    public :: pnbc_onsager_size
    public :: pnbc_onsager_matrix
    public :: pnbc_onsager_source
    public :: pnbc_onsager_waves
    public :: pnbc_onsager_speeds
    public :: pnbc_onsager_bounds
    public :: pnbc_rhs_eval
    public :: pnbc_rhs_accumulate
    public :: pnbc_rhs_solve_relaxation
    public :: pnbc_rhs_apply_adjoint
    public :: pnbc_rhs_safe_step
    public :: pnbc_rhs_csr_size
    public :: pnbc_rhs_csr
    public :: pnbc_rhs_create
    public :: pnbc_rhs_create_general
    public :: pnbc_rhs_destroy
    public :: pnbc_rhs_estimate_memory
    public :: pnbc_rhs_size
    public :: pnbc_rhs_add_material
    public :: pnbc_rhs_set_material
    public :: pnbc_rhs_set_density
    public :: pnbc_rhs_set_speed
    public :: pnbc_rhs_set_filter
    public :: pnbc_rhs_set_void_damping
    public :: pnbc_rhs_set_wall
    public :: pnbc_rhs_set_alpha
    public :: pnbc_rhs_set_onsager
    public :: pnbc_rhs_add_source
    public :: pnbc_rhs_add_inflow
    public :: pnbc_rhs_add_beam
    public :: pnbc_rhs_clear_sources
    public :: pnbc_rhs_set_kernel
    public :: pnbc_rhs_kernel
    public :: pnbc_kernel_name
    public :: pnbc_rhs_set_threads
    public :: pnbc_rhs_threads
    public :: pnbc_sbp_create
    public :: pnbc_sbp_create_periodic
    public :: pnbc_sbp_create_graded
    public :: pnbc_sbp_create_layered
    public :: pnbc_sbp_destroy
    public :: pnbc_sbp_set_mirror
    public :: pnbc_sbp_set_radial
    public :: pnbc_sbp_set_map
    public :: pnbc_sbp_set_refinement
    public :: pnbc_sbp_size
    public :: pnbc_sbp_nodes
    public :: pnbc_sbp_norm
    public :: pnbc_sbp_apply
    public :: pnbc_sbp_matrix
    public :: pnbc_sbp_interpolate
    public :: pnbc_stepper_create
    public :: pnbc_stepper_destroy
    public :: pnbc_stepper_set_max_step
    public :: pnbc_stepper_set_tolerance
    public :: pnbc_stepper_set_progress
    public :: pnbc_stepper_advance
    public :: pnbc_stepper_steps
    public :: pnbc_steady_create
    public :: pnbc_steady_destroy
    public :: pnbc_steady_set_tolerance
    public :: pnbc_steady_set_reduction
    public :: pnbc_steady_set_max_iterations
    public :: pnbc_steady_set_progress
    public :: pnbc_steady_solve
    public :: pnbc_steady_solve_adjoint
    public :: pnbc_steady_solve_shifted
    public :: pnbc_steady_solve_shifted_adjoint
    public :: pnbc_steady_resume
    public :: pnbc_steady_result
    public :: pnbc_source_create
    public :: pnbc_source_create_function
    public :: pnbc_source_destroy
    public :: pnbc_source_set_profile
    public :: pnbc_source_set_amplitude
    public :: pnbc_source_set_amplitude_table
    public :: pnbc_source_set_flash
    public :: pnbc_rhs_create_state
    public :: pnbc_state_destroy
    public :: pnbc_rhs_set_state
    public :: pnbc_rhs_moment_count
    public :: pnbc_rhs_moments
    public :: pnbc_rhs_shape
    public :: pnbc_rhs_nodes
    public :: pnbc_rhs_get_moment
    public :: pnbc_rhs_set_moment
    public :: pnbc_study_create
    public :: pnbc_study_destroy
    public :: pnbc_study_add_detector
    public :: pnbc_study_set_steady
    public :: pnbc_study_set_modulated
    public :: pnbc_study_set_criticality
    public :: pnbc_study_set_run
    public :: pnbc_study_set_limits
    public :: pnbc_study_set_progress
    public :: pnbc_study_converge
    public :: pnbc_study_estimate
    public :: pnbc_study_grade
    public :: pnbc_study_readings
    public :: pnbc_study_shares
    public :: pnbc_study_create_rhs
    public :: pnbc_study_state
    public :: pnbc_study_degree
    public :: pnbc_study_create_axis
    public :: pnbc_study_grading
    public :: pnbc_study_stepping
    public :: pnbc_system_create
    public :: pnbc_system_destroy
    public :: pnbc_system_set_transport
    public :: pnbc_system_set_relaxation
    public :: pnbc_warnings_kinds
    public :: pnbc_warnings_create
    public :: pnbc_warnings_destroy
    public :: pnbc_warnings_check_problem
    public :: pnbc_warnings_check_state
    public :: pnbc_warnings_check_points
    public :: pnbc_warnings_check_reading
    public :: pnbc_warnings_check_map
    public :: pnbc_warnings_check_response
    public :: pnbc_warnings_get
    public :: pnbc_warnings_message

    abstract interface
        integer(c_int) function pnbc_direction_fn(direction, value, user) bind(c)
            import
            real(c_double), intent(in) :: direction(3)
            real(c_double), intent(inout) :: value
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_field_fn(x, value, user) bind(c)
            import
            real(c_double), intent(in) :: x(3)
            real(c_double), intent(inout) :: value
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_response_progress_fn(fraction, user) bind(c)
            import
            real(c_double), value :: fraction
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_cross_sections_fn(t, absorption, scattering, moments, length, &
                user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(inout) :: absorption
            real(c_double), intent(inout) :: scattering
            real(c_double), intent(inout) :: moments(*)
            integer(c_int64_t), value :: length
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_stopping_fn(energy, value, slope, user) bind(c)
            import
            real(c_double), value :: energy
            real(c_double), intent(inout) :: value
            real(c_double), intent(inout) :: slope
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_map_fn(xi, x, slope, user) bind(c)
            import
            real(c_double), value :: xi
            real(c_double), intent(inout) :: x
            real(c_double), intent(inout) :: slope
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_stepper_progress_fn(t, u, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: u(*)
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_steady_progress_fn(iteration, residual, user) bind(c)
            import
            integer(c_int64_t), value :: iteration
            real(c_double), value :: residual
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_amplitude_fn(t, value, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(inout) :: value
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_moments_fn(t, x, moments, length, user) bind(c)
            import
            real(c_double), value :: t
            real(c_double), intent(in) :: x(3)
            real(c_double), intent(inout) :: moments(*)
            integer(c_int64_t), value :: length
            type(c_ptr), value :: user
        end function
        integer(c_int) function pnbc_study_progress_fn(work, excess, user) bind(c)
            import
            real(c_double), value :: work
            real(c_double), value :: excess
            type(c_ptr), value :: user
        end function
    end interface

    interface
        pure integer(c_size_t) function c_strlen(address) bind(c, name="strlen")
            import
            type(c_ptr), value :: address
        end function
        pure type(c_ptr) function c_pnbc_last_error() bind(c, name="pnbc_last_error")
            import
        end function
        pure type(c_ptr) function c_pnbc_kernel_name(kernel) bind(c, name="pnbc_kernel_name")
            import
            integer(c_int), value :: kernel
        end function
        pure type(c_ptr) function c_pnbc_warnings_message(warnings, kind) bind(c, &
                name="pnbc_warnings_message")
            import
            type(c_ptr), value :: warnings
            integer(c_int), value :: kind
        end function
    end interface

contains

    recursive integer(c_int) function pnbc_basis_create(degree, basis)
        integer(c_int), intent(in) :: degree
        type(pnbc_basis), intent(inout) :: basis
        interface
            integer(c_int) function c_pnbc_basis_create(degree, basis) bind(c, &
                    name="pnbc_basis_create")
                import
                integer(c_int), value :: degree
                type(c_ptr), intent(inout) :: basis
            end function
        end interface
        pnbc_basis_create = c_pnbc_basis_create(degree, basis%ptr)
    end function

    recursive subroutine pnbc_basis_destroy(basis)
        type(pnbc_basis), intent(inout) :: basis
        interface
            subroutine c_pnbc_basis_destroy(basis) bind(c, name="pnbc_basis_destroy")
                import
                type(c_ptr), value :: basis
            end subroutine
        end interface
        call c_pnbc_basis_destroy(basis%ptr)
        basis%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_basis_degree(basis, degree)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int), intent(inout) :: degree
        interface
            integer(c_int) function c_pnbc_basis_degree(basis, degree) bind(c, &
                    name="pnbc_basis_degree")
                import
                type(c_ptr), value :: basis
                integer(c_int), intent(inout) :: degree
            end function
        end interface
        pnbc_basis_degree = c_pnbc_basis_degree(basis%ptr, degree)
    end function

    recursive integer(c_int) function pnbc_basis_size(basis, size)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int64_t), intent(inout) :: size
        interface
            integer(c_int) function c_pnbc_basis_size(basis, size) bind(c, name="pnbc_basis_size")
                import
                type(c_ptr), value :: basis
                integer(c_int64_t), intent(inout) :: size
            end function
        end interface
        pnbc_basis_size = c_pnbc_basis_size(basis%ptr, size)
    end function

    recursive integer(c_int) function pnbc_basis_index(basis, l, k, index)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int), intent(in) :: l
        integer(c_int), intent(in) :: k
        integer(c_int64_t), intent(inout) :: index
        interface
            integer(c_int) function c_pnbc_basis_index(basis, l, k, index) bind(c, &
                    name="pnbc_basis_index")
                import
                type(c_ptr), value :: basis
                integer(c_int), value :: l
                integer(c_int), value :: k
                integer(c_int64_t), intent(inout) :: index
            end function
        end interface
        pnbc_basis_index = c_pnbc_basis_index(basis%ptr, l, k, index)
    end function

    recursive integer(c_int) function pnbc_basis_harmonic(basis, index, l, k)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int64_t), intent(in) :: index
        integer(c_int), intent(inout) :: l
        integer(c_int), intent(inout) :: k
        interface
            integer(c_int) function c_pnbc_basis_harmonic(basis, index, l, k) bind(c, &
                    name="pnbc_basis_harmonic")
                import
                type(c_ptr), value :: basis
                integer(c_int64_t), value :: index
                integer(c_int), intent(inout) :: l
                integer(c_int), intent(inout) :: k
            end function
        end interface
        pnbc_basis_harmonic = c_pnbc_basis_harmonic(basis%ptr, index, l, k)
    end function

    recursive integer(c_int) function pnbc_basis_family(basis, index, family)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int64_t), intent(in) :: index
        integer(c_int), intent(inout) :: family
        interface
            integer(c_int) function c_pnbc_basis_family(basis, index, family) bind(c, &
                    name="pnbc_basis_family")
                import
                type(c_ptr), value :: basis
                integer(c_int64_t), value :: index
                integer(c_int), intent(inout) :: family
            end function
        end interface
        pnbc_basis_family = c_pnbc_basis_family(basis%ptr, index, family)
    end function

    recursive integer(c_int) function pnbc_basis_eval(basis, direction, values, length)
        type(pnbc_basis), intent(in) :: basis
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_basis_eval(basis, direction, values, length) bind(c, &
                    name="pnbc_basis_eval")
                import
                type(c_ptr), value :: basis
                real(c_double), intent(in) :: direction(3)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_basis_eval = c_pnbc_basis_eval(basis%ptr, direction, values, length)
    end function

    recursive integer(c_int) function pnbc_basis_project(basis, distribution, moments, length)
        type(pnbc_basis), intent(in) :: basis
        type(pnbc_distribution), intent(in) :: distribution
        real(c_double), intent(inout) :: moments(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_basis_project(basis, distribution, moments, length) &
                    bind(c, name="pnbc_basis_project")
                import
                type(c_ptr), value :: basis
                type(c_ptr), value :: distribution
                real(c_double), intent(inout) :: moments(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_basis_project = c_pnbc_basis_project(basis%ptr, distribution%ptr, moments, length)
    end function

    recursive integer(c_int) function pnbc_basis_transport(basis, normal, rows, columns, values, &
            length, count)
        type(pnbc_basis), intent(in) :: basis
        real(c_double), intent(in) :: normal(3)
        integer(c_int64_t), intent(inout) :: rows(*)
        integer(c_int64_t), intent(inout) :: columns(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        integer(c_int64_t), intent(inout), target, optional :: count
        type(c_ptr) :: count_
        interface
            integer(c_int) function c_pnbc_basis_transport(basis, normal, rows, columns, values, &
                    length, count) bind(c, name="pnbc_basis_transport")
                import
                type(c_ptr), value :: basis
                real(c_double), intent(in) :: normal(3)
                integer(c_int64_t), intent(inout) :: rows(*)
                integer(c_int64_t), intent(inout) :: columns(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
                type(c_ptr), value :: count
            end function
        end interface
        count_ = c_null_ptr
        if (present(count)) count_ = c_loc(count)
        pnbc_basis_transport = c_pnbc_basis_transport(basis%ptr, normal, rows, columns, values, &
                length, count_)
    end function

    recursive integer(c_int) function pnbc_basis_a_hat(basis, axis, rows, columns, values, length, &
            count)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int), intent(in) :: axis
        integer(c_int64_t), intent(inout) :: rows(*)
        integer(c_int64_t), intent(inout) :: columns(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        integer(c_int64_t), intent(inout), target, optional :: count
        type(c_ptr) :: count_
        interface
            integer(c_int) function c_pnbc_basis_a_hat(basis, axis, rows, columns, values, length, &
                    count) bind(c, name="pnbc_basis_a_hat")
                import
                type(c_ptr), value :: basis
                integer(c_int), value :: axis
                integer(c_int64_t), intent(inout) :: rows(*)
                integer(c_int64_t), intent(inout) :: columns(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
                type(c_ptr), value :: count
            end function
        end interface
        count_ = c_null_ptr
        if (present(count)) count_ = c_loc(count)
        pnbc_basis_a_hat = c_pnbc_basis_a_hat(basis%ptr, axis, rows, columns, values, length, &
                count_)
    end function

    recursive integer(c_int) function pnbc_basis_rotation(basis, rotation, l, block, length)
        type(pnbc_basis), intent(in) :: basis
        real(c_double), intent(in) :: rotation(9)
        integer(c_int), intent(in) :: l
        real(c_double), intent(inout) :: block(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_basis_rotation(basis, rotation, l, block, length) &
                    bind(c, name="pnbc_basis_rotation")
                import
                type(c_ptr), value :: basis
                real(c_double), intent(in) :: rotation(9)
                integer(c_int), value :: l
                real(c_double), intent(inout) :: block(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_basis_rotation = c_pnbc_basis_rotation(basis%ptr, rotation, l, block, length)
    end function

    recursive integer(c_int) function pnbc_basis_rotate(basis, rotation, moments, length)
        type(pnbc_basis), intent(in) :: basis
        real(c_double), intent(in) :: rotation(9)
        real(c_double), intent(inout) :: moments(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_basis_rotate(basis, rotation, moments, length) bind(c, &
                    name="pnbc_basis_rotate")
                import
                type(c_ptr), value :: basis
                real(c_double), intent(in) :: rotation(9)
                real(c_double), intent(inout) :: moments(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_basis_rotate = c_pnbc_basis_rotate(basis%ptr, rotation, moments, length)
    end function

    recursive integer(c_int) function pnbc_rhs_set_body(rhs, field, smoothing)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_field), intent(in), optional :: field
        real(c_double), intent(in) :: smoothing
        type(c_ptr) :: field_
        interface
            integer(c_int) function c_pnbc_rhs_set_body(rhs, field, smoothing) bind(c, &
                    name="pnbc_rhs_set_body")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: field
                real(c_double), value :: smoothing
            end function
        end interface
        field_ = c_null_ptr
        if (present(field)) field_ = field%ptr
        pnbc_rhs_set_body = c_pnbc_rhs_set_body(rhs%ptr, field_, smoothing)
    end function

    recursive integer(c_int) function pnbc_rhs_add_labels(rhs, labels, smoothing, materials, &
            count)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_field), intent(in) :: labels
        real(c_double), intent(in) :: smoothing
        type(pnbc_material), intent(in) :: materials(:)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_rhs_add_labels(rhs, labels, smoothing, materials, &
                    count) bind(c, name="pnbc_rhs_add_labels")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: labels
                real(c_double), value :: smoothing
                type(c_ptr), intent(in) :: materials(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_rhs_add_labels = c_pnbc_rhs_add_labels(rhs%ptr, labels%ptr, smoothing, materials%ptr, &
                count)
    end function

    recursive integer(c_int) function pnbc_field_create_label(labels, label, field)
        type(pnbc_field), intent(in) :: labels
        integer(c_int), intent(in) :: label
        type(pnbc_field), intent(inout) :: field
        interface
            integer(c_int) function c_pnbc_field_create_label(labels, label, field) bind(c, &
                    name="pnbc_field_create_label")
                import
                type(c_ptr), value :: labels
                integer(c_int), value :: label
                type(c_ptr), intent(inout) :: field
            end function
        end interface
        pnbc_field_create_label = c_pnbc_field_create_label(labels%ptr, label, field%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_surface_size(rhs, count)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(inout) :: count
        interface
            integer(c_int) function c_pnbc_rhs_surface_size(rhs, count) bind(c, &
                    name="pnbc_rhs_surface_size")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), intent(inout) :: count
            end function
        end interface
        pnbc_rhs_surface_size = c_pnbc_rhs_surface_size(rhs%ptr, count)
    end function

    recursive integer(c_int) function pnbc_rhs_surface(rhs, points, normals, areas, length)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(inout), target, optional :: points(*)
        real(c_double), intent(inout), target, optional :: normals(*)
        real(c_double), intent(inout), target, optional :: areas(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: points_
        type(c_ptr) :: normals_
        type(c_ptr) :: areas_
        interface
            integer(c_int) function c_pnbc_rhs_surface(rhs, points, normals, areas, length) &
                    bind(c, name="pnbc_rhs_surface")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: points
                type(c_ptr), value :: normals
                type(c_ptr), value :: areas
                integer(c_int64_t), value :: length
            end function
        end interface
        points_ = c_null_ptr
        if (present(points)) points_ = c_loc(points)
        normals_ = c_null_ptr
        if (present(normals)) normals_ = c_loc(normals)
        areas_ = c_null_ptr
        if (present(areas)) areas_ = c_loc(areas)
        pnbc_rhs_surface = c_pnbc_rhs_surface(rhs%ptr, points_, normals_, areas_, length)
    end function

    recursive function pnbc_last_error() result(text)
        character(c_strlen(c_pnbc_last_error())) :: text
        call copy_string(c_pnbc_last_error(), text)
    end function

    recursive subroutine pnbc_version(major, minor, patch)
        integer(c_int), intent(inout), target, optional :: major
        integer(c_int), intent(inout), target, optional :: minor
        integer(c_int), intent(inout), target, optional :: patch
        type(c_ptr) :: major_
        type(c_ptr) :: minor_
        type(c_ptr) :: patch_
        interface
            subroutine c_pnbc_version(major, minor, patch) bind(c, name="pnbc_version")
                import
                type(c_ptr), value :: major
                type(c_ptr), value :: minor
                type(c_ptr), value :: patch
            end subroutine
        end interface
        major_ = c_null_ptr
        if (present(major)) major_ = c_loc(major)
        minor_ = c_null_ptr
        if (present(minor)) minor_ = c_loc(minor)
        patch_ = c_null_ptr
        if (present(patch)) patch_ = c_loc(patch)
        call c_pnbc_version(major_, minor_, patch_)
    end subroutine

    recursive integer(c_int) function pnbc_detector_create(quantity, detector)
        integer(c_int), intent(in) :: quantity
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_detector_create(quantity, detector) bind(c, &
                    name="pnbc_detector_create")
                import
                integer(c_int), value :: quantity
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_detector_create = c_pnbc_detector_create(quantity, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_detector_create_leaving(face, detector)
        integer(c_int), intent(in) :: face
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_detector_create_leaving(face, detector) bind(c, &
                    name="pnbc_detector_create_leaving")
                import
                integer(c_int), value :: face
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_detector_create_leaving = c_pnbc_detector_create_leaving(face, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_detector_create_entering(face, detector)
        integer(c_int), intent(in) :: face
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_detector_create_entering(face, detector) bind(c, &
                    name="pnbc_detector_create_entering")
                import
                integer(c_int), value :: face
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_detector_create_entering = c_pnbc_detector_create_entering(face, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_detector_create_plane(toward, position, detector)
        integer(c_int), intent(in) :: toward
        real(c_double), intent(in) :: position
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_detector_create_plane(toward, position, detector) &
                    bind(c, name="pnbc_detector_create_plane")
                import
                integer(c_int), value :: toward
                real(c_double), value :: position
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_detector_create_plane = c_pnbc_detector_create_plane(toward, position, detector%ptr)
    end function

    recursive subroutine pnbc_detector_destroy(detector)
        type(pnbc_detector), intent(inout) :: detector
        interface
            subroutine c_pnbc_detector_destroy(detector) bind(c, name="pnbc_detector_destroy")
                import
                type(c_ptr), value :: detector
            end subroutine
        end interface
        call c_pnbc_detector_destroy(detector%ptr)
        detector%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_detector_set_material(detector, index)
        type(pnbc_detector), intent(in) :: detector
        integer(c_int), intent(in) :: index
        interface
            integer(c_int) function c_pnbc_detector_set_material(detector, index) bind(c, &
                    name="pnbc_detector_set_material")
                import
                type(c_ptr), value :: detector
                integer(c_int), value :: index
            end function
        end interface
        pnbc_detector_set_material = c_pnbc_detector_set_material(detector%ptr, index)
    end function

    recursive integer(c_int) function pnbc_detector_set_profile(detector, profile)
        type(pnbc_detector), intent(in) :: detector
        type(pnbc_field), intent(in) :: profile
        interface
            integer(c_int) function c_pnbc_detector_set_profile(detector, profile) bind(c, &
                    name="pnbc_detector_set_profile")
                import
                type(c_ptr), value :: detector
                type(c_ptr), value :: profile
            end function
        end interface
        pnbc_detector_set_profile = c_pnbc_detector_set_profile(detector%ptr, profile%ptr)
    end function

    recursive integer(c_int) function pnbc_detector_set_amplitude(detector, amplitude, user)
        type(pnbc_detector), intent(in) :: detector
        procedure(pnbc_amplitude_fn) :: amplitude
        type(c_ptr), intent(in), optional :: user
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_detector_set_amplitude(detector, amplitude, user) &
                    bind(c, name="pnbc_detector_set_amplitude")
                import
                type(c_ptr), value :: detector
                type(c_funptr), value :: amplitude
                type(c_ptr), value :: user
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_detector_set_amplitude = c_pnbc_detector_set_amplitude(detector%ptr, &
                c_funloc(amplitude), user_)
    end function

    recursive integer(c_int) function pnbc_detector_set_gate(detector, low, high)
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(in) :: low
        real(c_double), intent(in) :: high
        interface
            integer(c_int) function c_pnbc_detector_set_gate(detector, low, high) bind(c, &
                    name="pnbc_detector_set_gate")
                import
                type(c_ptr), value :: detector
                real(c_double), value :: low
                real(c_double), value :: high
            end function
        end interface
        pnbc_detector_set_gate = c_pnbc_detector_set_gate(detector%ptr, low, high)
    end function

    recursive integer(c_int) function pnbc_detector_set_attenuation(detector, direction, &
            coefficients, count)
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(in) :: coefficients(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_detector_set_attenuation(detector, direction, &
                    coefficients, count) bind(c, name="pnbc_detector_set_attenuation")
                import
                type(c_ptr), value :: detector
                real(c_double), intent(in) :: direction(3)
                real(c_double), intent(in) :: coefficients(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_detector_set_attenuation = c_pnbc_detector_set_attenuation(detector%ptr, direction, &
                coefficients, count)
    end function

    recursive integer(c_int) function pnbc_detector_read(detector, rhs, t, u, reading)
        type(pnbc_detector), intent(in) :: detector
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: reading
        interface
            integer(c_int) function c_pnbc_detector_read(detector, rhs, t, u, reading) bind(c, &
                    name="pnbc_detector_read")
                import
                type(c_ptr), value :: detector
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: reading
            end function
        end interface
        pnbc_detector_read = c_pnbc_detector_read(detector%ptr, rhs%ptr, t, u, reading)
    end function

    recursive integer(c_int) function pnbc_detector_map(detector, rhs, t, u, values, length)
        type(pnbc_detector), intent(in) :: detector
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_detector_map(detector, rhs, t, u, values, length) &
                    bind(c, name="pnbc_detector_map")
                import
                type(c_ptr), value :: detector
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_detector_map = c_pnbc_detector_map(detector%ptr, rhs%ptr, t, u, values, length)
    end function

    recursive integer(c_int) function pnbc_detector_adjoint_source(detector, rhs, t, d)
        type(pnbc_detector), intent(in) :: detector
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: d
        interface
            integer(c_int) function c_pnbc_detector_adjoint_source(detector, rhs, t, d) bind(c, &
                    name="pnbc_detector_adjoint_source")
                import
                type(c_ptr), value :: detector
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(inout) :: d
            end function
        end interface
        pnbc_detector_adjoint_source = c_pnbc_detector_adjoint_source(detector%ptr, rhs%ptr, t, d)
    end function

    recursive integer(c_int) function pnbc_stepper_add_detector(stepper, detector)
        type(pnbc_stepper), intent(in) :: stepper
        type(pnbc_detector), intent(in) :: detector
        interface
            integer(c_int) function c_pnbc_stepper_add_detector(stepper, detector) bind(c, &
                    name="pnbc_stepper_add_detector")
                import
                type(c_ptr), value :: stepper
                type(c_ptr), value :: detector
            end function
        end interface
        pnbc_stepper_add_detector = c_pnbc_stepper_add_detector(stepper%ptr, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_stepper_add_map(stepper, detector)
        type(pnbc_stepper), intent(in) :: stepper
        type(pnbc_detector), intent(in) :: detector
        interface
            integer(c_int) function c_pnbc_stepper_add_map(stepper, detector) bind(c, &
                    name="pnbc_stepper_add_map")
                import
                type(c_ptr), value :: stepper
                type(c_ptr), value :: detector
            end function
        end interface
        pnbc_stepper_add_map = c_pnbc_stepper_add_map(stepper%ptr, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_stepper_clear_detectors(stepper)
        type(pnbc_stepper), intent(in) :: stepper
        interface
            integer(c_int) function c_pnbc_stepper_clear_detectors(stepper) bind(c, &
                    name="pnbc_stepper_clear_detectors")
                import
                type(c_ptr), value :: stepper
            end function
        end interface
        pnbc_stepper_clear_detectors = c_pnbc_stepper_clear_detectors(stepper%ptr)
    end function

    recursive integer(c_int) function pnbc_stepper_readings(stepper, readings, length)
        type(pnbc_stepper), intent(in) :: stepper
        real(c_double), intent(inout) :: readings(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_stepper_readings(stepper, readings, length) bind(c, &
                    name="pnbc_stepper_readings")
                import
                type(c_ptr), value :: stepper
                real(c_double), intent(inout) :: readings(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_stepper_readings = c_pnbc_stepper_readings(stepper%ptr, readings, length)
    end function

    recursive integer(c_int) function pnbc_stepper_map(stepper, index, values, length)
        type(pnbc_stepper), intent(in) :: stepper
        integer(c_int), intent(in) :: index
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_stepper_map(stepper, index, values, length) bind(c, &
                    name="pnbc_stepper_map")
                import
                type(c_ptr), value :: stepper
                integer(c_int), value :: index
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_stepper_map = c_pnbc_stepper_map(stepper%ptr, index, values, length)
    end function

    recursive integer(c_int) function pnbc_rhs_set_adjoint_diagnostics(rhs, on)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: on
        interface
            integer(c_int) function c_pnbc_rhs_set_adjoint_diagnostics(rhs, on) bind(c, &
                    name="pnbc_rhs_set_adjoint_diagnostics")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: on
            end function
        end interface
        pnbc_rhs_set_adjoint_diagnostics = c_pnbc_rhs_set_adjoint_diagnostics(rhs%ptr, on)
    end function

    recursive integer(c_int) function pnbc_rhs_quantity(rhs, quantity, t, u, values, length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: quantity
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_quantity(rhs, quantity, t, u, values, length) &
                    bind(c, name="pnbc_rhs_quantity")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: quantity
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_quantity = c_pnbc_rhs_quantity(rhs%ptr, quantity, t, u, values, length)
    end function

    recursive integer(c_int) function pnbc_rhs_quantity_at(rhs, quantity, t, u, points, count, &
            values, length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: quantity
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in) :: points(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_quantity_at(rhs, quantity, t, u, points, count, &
                    values, length) bind(c, name="pnbc_rhs_quantity_at")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: quantity
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(in) :: points(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_quantity_at = c_pnbc_rhs_quantity_at(rhs%ptr, quantity, t, u, points, count, &
                values, length)
    end function

    recursive integer(c_int) function pnbc_rhs_moment_at(rhs, moment, u, points, count, values, &
            length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in) :: points(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_moment_at(rhs, moment, u, points, count, values, &
                    length) bind(c, name="pnbc_rhs_moment_at")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(in) :: points(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_moment_at = c_pnbc_rhs_moment_at(rhs%ptr, moment, u, points, count, values, &
                length)
    end function

    recursive integer(c_int) function pnbc_rhs_radiance(rhs, t, u, points, directions, count, &
            values, length)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in) :: points(*)
        real(c_double), intent(in) :: directions(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_radiance(rhs, t, u, points, directions, count, &
                    values, length) bind(c, name="pnbc_rhs_radiance")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(in) :: points(*)
                real(c_double), intent(in) :: directions(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_radiance = c_pnbc_rhs_radiance(rhs%ptr, t, u, points, directions, count, values, &
                length)
    end function

    recursive integer(c_int) function pnbc_rhs_dot(rhs, t, u, v, product)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in) :: v(*)
        real(c_double), intent(inout) :: product
        interface
            integer(c_int) function c_pnbc_rhs_dot(rhs, t, u, v, product) bind(c, &
                    name="pnbc_rhs_dot")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(in) :: v(*)
                real(c_double), intent(inout) :: product
            end function
        end interface
        pnbc_rhs_dot = c_pnbc_rhs_dot(rhs%ptr, t, u, v, product)
    end function

    recursive integer(c_int) function pnbc_rhs_energy(rhs, t, u, energy)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: energy
        interface
            integer(c_int) function c_pnbc_rhs_energy(rhs, t, u, energy) bind(c, &
                    name="pnbc_rhs_energy")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: energy
            end function
        end interface
        pnbc_rhs_energy = c_pnbc_rhs_energy(rhs%ptr, t, u, energy)
    end function

    recursive integer(c_int) function pnbc_rhs_particles(rhs, t, u, particles)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: particles
        interface
            integer(c_int) function c_pnbc_rhs_particles(rhs, t, u, particles) bind(c, &
                    name="pnbc_rhs_particles")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: particles
            end function
        end interface
        pnbc_rhs_particles = c_pnbc_rhs_particles(rhs%ptr, t, u, particles)
    end function

    recursive integer(c_int) function pnbc_rhs_energy_budget(rhs, t, u, terms, length)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: terms(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_energy_budget(rhs, t, u, terms, length) bind(c, &
                    name="pnbc_rhs_energy_budget")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: terms(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_energy_budget = c_pnbc_rhs_energy_budget(rhs%ptr, t, u, terms, length)
    end function

    recursive integer(c_int) function pnbc_rhs_particle_budget(rhs, t, u, terms, length)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: terms(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_particle_budget(rhs, t, u, terms, length) bind(c, &
                    name="pnbc_rhs_particle_budget")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: terms(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_particle_budget = c_pnbc_rhs_particle_budget(rhs%ptr, t, u, terms, length)
    end function

    recursive integer(c_int) function pnbc_rhs_resolution(rhs, t, coarseness, point, axis)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: coarseness
        real(c_double), intent(inout), target, optional :: point(3)
        integer(c_int), intent(inout), target, optional :: axis
        type(c_ptr) :: point_
        type(c_ptr) :: axis_
        interface
            integer(c_int) function c_pnbc_rhs_resolution(rhs, t, coarseness, point, axis) bind(c, &
                    name="pnbc_rhs_resolution")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(inout) :: coarseness
                type(c_ptr), value :: point
                type(c_ptr), value :: axis
            end function
        end interface
        point_ = c_null_ptr
        if (present(point)) point_ = c_loc(point)
        axis_ = c_null_ptr
        if (present(axis)) axis_ = c_loc(axis)
        pnbc_rhs_resolution = c_pnbc_rhs_resolution(rhs%ptr, t, coarseness, point_, axis_)
    end function

    recursive integer(c_int) function pnbc_distribution_create_isotropic(intensity, distribution)
        real(c_double), intent(in) :: intensity
        type(pnbc_distribution), intent(inout) :: distribution
        interface
            integer(c_int) function c_pnbc_distribution_create_isotropic(intensity, distribution) &
                    bind(c, name="pnbc_distribution_create_isotropic")
                import
                real(c_double), value :: intensity
                type(c_ptr), intent(inout) :: distribution
            end function
        end interface
        pnbc_distribution_create_isotropic = c_pnbc_distribution_create_isotropic(intensity, &
                distribution%ptr)
    end function

    recursive integer(c_int) function pnbc_distribution_create_collimated(direction, strength, &
            distribution)
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(in) :: strength
        type(pnbc_distribution), intent(inout) :: distribution
        interface
            integer(c_int) function c_pnbc_distribution_create_collimated(direction, strength, &
                    distribution) bind(c, name="pnbc_distribution_create_collimated")
                import
                real(c_double), intent(in) :: direction(3)
                real(c_double), value :: strength
                type(c_ptr), intent(inout) :: distribution
            end function
        end interface
        pnbc_distribution_create_collimated = c_pnbc_distribution_create_collimated(direction, &
                strength, distribution%ptr)
    end function

    recursive integer(c_int) function pnbc_distribution_create_damped(direction, strength, &
            distribution)
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(in) :: strength
        type(pnbc_distribution), intent(inout) :: distribution
        interface
            integer(c_int) function c_pnbc_distribution_create_damped(direction, strength, &
                    distribution) bind(c, name="pnbc_distribution_create_damped")
                import
                real(c_double), intent(in) :: direction(3)
                real(c_double), value :: strength
                type(c_ptr), intent(inout) :: distribution
            end function
        end interface
        pnbc_distribution_create_damped = c_pnbc_distribution_create_damped(direction, strength, &
                distribution%ptr)
    end function

    recursive integer(c_int) function pnbc_distribution_create_function(function, user, &
            distribution)
        procedure(pnbc_direction_fn) :: function
        type(c_ptr), intent(in), optional :: user
        type(pnbc_distribution), intent(inout) :: distribution
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_distribution_create_function(function, user, &
                    distribution) bind(c, name="pnbc_distribution_create_function")
                import
                type(c_funptr), value :: function
                type(c_ptr), value :: user
                type(c_ptr), intent(inout) :: distribution
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_distribution_create_function = &
                c_pnbc_distribution_create_function(c_funloc(function), user_, distribution%ptr)
    end function

    recursive integer(c_int) function pnbc_distribution_create_moments(moments, length, &
            distribution)
        real(c_double), intent(in) :: moments(*)
        integer(c_int64_t), intent(in) :: length
        type(pnbc_distribution), intent(inout) :: distribution
        interface
            integer(c_int) function c_pnbc_distribution_create_moments(moments, length, &
                    distribution) bind(c, name="pnbc_distribution_create_moments")
                import
                real(c_double), intent(in) :: moments(*)
                integer(c_int64_t), value :: length
                type(c_ptr), intent(inout) :: distribution
            end function
        end interface
        pnbc_distribution_create_moments = c_pnbc_distribution_create_moments(moments, length, &
                distribution%ptr)
    end function

    recursive subroutine pnbc_distribution_destroy(distribution)
        type(pnbc_distribution), intent(inout) :: distribution
        interface
            subroutine c_pnbc_distribution_destroy(distribution) bind(c, &
                    name="pnbc_distribution_destroy")
                import
                type(c_ptr), value :: distribution
            end subroutine
        end interface
        call c_pnbc_distribution_destroy(distribution%ptr)
        distribution%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_source_create_fibre(position, direction, radius, width, &
            aperture, power, source)
        real(c_double), intent(in) :: position(3)
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(in) :: radius
        real(c_double), intent(in) :: width
        real(c_double), intent(in) :: aperture
        real(c_double), intent(in) :: power
        type(pnbc_source), intent(inout) :: source
        interface
            integer(c_int) function c_pnbc_source_create_fibre(position, direction, radius, width, &
                    aperture, power, source) bind(c, name="pnbc_source_create_fibre")
                import
                real(c_double), intent(in) :: position(3)
                real(c_double), intent(in) :: direction(3)
                real(c_double), value :: radius
                real(c_double), value :: width
                real(c_double), value :: aperture
                real(c_double), value :: power
                type(c_ptr), intent(inout) :: source
            end function
        end interface
        pnbc_source_create_fibre = c_pnbc_source_create_fibre(position, direction, radius, width, &
                aperture, power, source%ptr)
    end function

    recursive integer(c_int) function pnbc_detector_create_fibre(face, position, direction, &
            radius, width, aperture, detector)
        integer(c_int), intent(in) :: face
        real(c_double), intent(in) :: position(3)
        real(c_double), intent(in) :: direction(3)
        real(c_double), intent(in) :: radius
        real(c_double), intent(in) :: width
        real(c_double), intent(in) :: aperture
        type(pnbc_detector), intent(inout) :: detector
        interface
            integer(c_int) function c_pnbc_detector_create_fibre(face, position, direction, &
                    radius, width, aperture, detector) bind(c, name="pnbc_detector_create_fibre")
                import
                integer(c_int), value :: face
                real(c_double), intent(in) :: position(3)
                real(c_double), intent(in) :: direction(3)
                real(c_double), value :: radius
                real(c_double), value :: width
                real(c_double), value :: aperture
                type(c_ptr), intent(inout) :: detector
            end function
        end interface
        pnbc_detector_create_fibre = c_pnbc_detector_create_fibre(face, position, direction, &
                radius, width, aperture, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_field_create(value, field)
        real(c_double), intent(in) :: value
        type(pnbc_field), intent(inout) :: field
        interface
            integer(c_int) function c_pnbc_field_create(value, field) bind(c, &
                    name="pnbc_field_create")
                import
                real(c_double), value :: value
                type(c_ptr), intent(inout) :: field
            end function
        end interface
        pnbc_field_create = c_pnbc_field_create(value, field%ptr)
    end function

    recursive integer(c_int) function pnbc_field_create_voxels(low, high, counts, values, length, &
            field)
        real(c_double), intent(in) :: low(3)
        real(c_double), intent(in) :: high(3)
        integer(c_int64_t), intent(in) :: counts(3)
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: length
        type(pnbc_field), intent(inout) :: field
        interface
            integer(c_int) function c_pnbc_field_create_voxels(low, high, counts, values, length, &
                    field) bind(c, name="pnbc_field_create_voxels")
                import
                real(c_double), intent(in) :: low(3)
                real(c_double), intent(in) :: high(3)
                integer(c_int64_t), intent(in) :: counts(3)
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: length
                type(c_ptr), intent(inout) :: field
            end function
        end interface
        pnbc_field_create_voxels = c_pnbc_field_create_voxels(low, high, counts, values, length, &
                field%ptr)
    end function

    recursive integer(c_int) function pnbc_field_create_nodes(x, y, z, values, length, field)
        type(pnbc_sbp), intent(in) :: x
        type(pnbc_sbp), intent(in) :: y
        type(pnbc_sbp), intent(in) :: z
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: length
        type(pnbc_field), intent(inout) :: field
        interface
            integer(c_int) function c_pnbc_field_create_nodes(x, y, z, values, length, field) &
                    bind(c, name="pnbc_field_create_nodes")
                import
                type(c_ptr), value :: x
                type(c_ptr), value :: y
                type(c_ptr), value :: z
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: length
                type(c_ptr), intent(inout) :: field
            end function
        end interface
        pnbc_field_create_nodes = c_pnbc_field_create_nodes(x%ptr, y%ptr, z%ptr, values, length, &
                field%ptr)
    end function

    recursive integer(c_int) function pnbc_field_create_function(function, user, sampling, field)
        procedure(pnbc_field_fn) :: function
        type(c_ptr), intent(in), optional :: user
        integer(c_int), intent(in) :: sampling
        type(pnbc_field), intent(inout) :: field
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_field_create_function(function, user, sampling, field) &
                    bind(c, name="pnbc_field_create_function")
                import
                type(c_funptr), value :: function
                type(c_ptr), value :: user
                integer(c_int), value :: sampling
                type(c_ptr), intent(inout) :: field
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_field_create_function = c_pnbc_field_create_function(c_funloc(function), user_, &
                sampling, field%ptr)
    end function

    recursive subroutine pnbc_field_destroy(field)
        type(pnbc_field), intent(inout) :: field
        interface
            subroutine c_pnbc_field_destroy(field) bind(c, name="pnbc_field_destroy")
                import
                type(c_ptr), value :: field
            end subroutine
        end interface
        call c_pnbc_field_destroy(field%ptr)
        field%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_field_set_box(field, low, high, value)
        type(pnbc_field), intent(in) :: field
        real(c_double), intent(in) :: low(3)
        real(c_double), intent(in) :: high(3)
        real(c_double), intent(in) :: value
        interface
            integer(c_int) function c_pnbc_field_set_box(field, low, high, value) bind(c, &
                    name="pnbc_field_set_box")
                import
                type(c_ptr), value :: field
                real(c_double), intent(in) :: low(3)
                real(c_double), intent(in) :: high(3)
                real(c_double), value :: value
            end function
        end interface
        pnbc_field_set_box = c_pnbc_field_set_box(field%ptr, low, high, value)
    end function

    recursive integer(c_int) function pnbc_response_create(response)
        type(pnbc_response), intent(inout) :: response
        interface
            integer(c_int) function c_pnbc_response_create(response) bind(c, &
                    name="pnbc_response_create")
                import
                type(c_ptr), intent(inout) :: response
            end function
        end interface
        pnbc_response_create = c_pnbc_response_create(response%ptr)
    end function

    recursive subroutine pnbc_response_destroy(response)
        type(pnbc_response), intent(inout) :: response
        interface
            subroutine c_pnbc_response_destroy(response) bind(c, name="pnbc_response_destroy")
                import
                type(c_ptr), value :: response
            end subroutine
        end interface
        call c_pnbc_response_destroy(response%ptr)
        response%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_response_add_detector(response, detector)
        type(pnbc_response), intent(in) :: response
        type(pnbc_detector), intent(in) :: detector
        interface
            integer(c_int) function c_pnbc_response_add_detector(response, detector) bind(c, &
                    name="pnbc_response_add_detector")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: detector
            end function
        end interface
        pnbc_response_add_detector = c_pnbc_response_add_detector(response%ptr, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_response_add_source(response, source)
        type(pnbc_response), intent(in) :: response
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_response_add_source(response, source) bind(c, &
                    name="pnbc_response_add_source")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_response_add_source = c_pnbc_response_add_source(response%ptr, source%ptr)
    end function

    recursive integer(c_int) function pnbc_response_add_inflow(response, face, source)
        type(pnbc_response), intent(in) :: response
        integer(c_int), intent(in) :: face
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_response_add_inflow(response, face, source) bind(c, &
                    name="pnbc_response_add_inflow")
                import
                type(c_ptr), value :: response
                integer(c_int), value :: face
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_response_add_inflow = c_pnbc_response_add_inflow(response%ptr, face, source%ptr)
    end function

    recursive integer(c_int) function pnbc_response_add_beam(response, face, source)
        type(pnbc_response), intent(in) :: response
        integer(c_int), intent(in) :: face
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_response_add_beam(response, face, source) bind(c, &
                    name="pnbc_response_add_beam")
                import
                type(c_ptr), value :: response
                integer(c_int), value :: face
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_response_add_beam = c_pnbc_response_add_beam(response%ptr, face, source%ptr)
    end function

    recursive integer(c_int) function pnbc_response_set_states(response, states)
        type(pnbc_response), intent(in) :: response
        integer(c_int64_t), intent(in) :: states
        interface
            integer(c_int) function c_pnbc_response_set_states(response, states) bind(c, &
                    name="pnbc_response_set_states")
                import
                type(c_ptr), value :: response
                integer(c_int64_t), value :: states
            end function
        end interface
        pnbc_response_set_states = c_pnbc_response_set_states(response%ptr, states)
    end function

    recursive integer(c_int) function pnbc_response_set_progress(response, progress, user)
        type(pnbc_response), intent(in) :: response
        procedure(pnbc_response_progress_fn), optional :: progress
        type(c_ptr), intent(in), optional :: user
        type(c_funptr) :: progress_
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_response_set_progress(response, progress, user) bind(c, &
                    name="pnbc_response_set_progress")
                import
                type(c_ptr), value :: response
                type(c_funptr), value :: progress
                type(c_ptr), value :: user
            end function
        end interface
        progress_ = c_null_funptr
        if (present(progress)) progress_ = c_funloc(progress)
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_response_set_progress = c_pnbc_response_set_progress(response%ptr, progress_, user_)
    end function

    recursive integer(c_int) function pnbc_response_solve(response, steady, rhs, t, readings, &
            length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: readings(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_solve(response, steady, rhs, t, readings, &
                    length) bind(c, name="pnbc_response_solve")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(inout) :: readings(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_solve = c_pnbc_response_solve(response%ptr, steady%ptr, rhs%ptr, t, &
                readings, length)
    end function

    recursive integer(c_int) function pnbc_response_solve_modulated(response, steady, rhs, t, &
            frequency, readings, length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: frequency
        real(c_double), intent(inout) :: readings(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_solve_modulated(response, steady, rhs, t, &
                    frequency, readings, length) bind(c, name="pnbc_response_solve_modulated")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), value :: frequency
                real(c_double), intent(inout) :: readings(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_solve_modulated = c_pnbc_response_solve_modulated(response%ptr, steady%ptr, &
                rhs%ptr, t, frequency, readings, length)
    end function

    recursive integer(c_int) function pnbc_response_advance(response, stepper, rhs, start, end, u, &
            readings, length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_stepper), intent(in) :: stepper
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: end
        real(c_double), intent(in), target, optional :: u(*)
        real(c_double), intent(inout) :: readings(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: u_
        interface
            integer(c_int) function c_pnbc_response_advance(response, stepper, rhs, start, end, u, &
                    readings, length) bind(c, name="pnbc_response_advance")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: stepper
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: end
                type(c_ptr), value :: u
                real(c_double), intent(inout) :: readings(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        u_ = c_null_ptr
        if (present(u)) u_ = c_loc(u)
        pnbc_response_advance = c_pnbc_response_advance(response%ptr, stepper%ptr, rhs%ptr, start, &
                end, u_, readings, length)
    end function

    recursive integer(c_int) function pnbc_response_differentiate(response, rhs, weights, length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: weights(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_differentiate(response, rhs, weights, length) &
                    bind(c, name="pnbc_response_differentiate")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: rhs
                real(c_double), intent(in) :: weights(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_differentiate = c_pnbc_response_differentiate(response%ptr, rhs%ptr, &
                weights, length)
    end function

    recursive integer(c_int) function pnbc_response_gradient(response, material, gradient, length)
        type(pnbc_response), intent(in) :: response
        integer(c_int), intent(in) :: material
        real(c_double), intent(inout), target, optional :: gradient(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: gradient_
        interface
            integer(c_int) function c_pnbc_response_gradient(response, material, gradient, length) &
                    bind(c, name="pnbc_response_gradient")
                import
                type(c_ptr), value :: response
                integer(c_int), value :: material
                type(c_ptr), value :: gradient
                integer(c_int64_t), value :: length
            end function
        end interface
        gradient_ = c_null_ptr
        if (present(gradient)) gradient_ = c_loc(gradient)
        pnbc_response_gradient = c_pnbc_response_gradient(response%ptr, material, gradient_, &
                length)
    end function

    recursive integer(c_int) function pnbc_response_differentiate_variables(response, rhs, &
            weights, weight_count, materials, properties, count, gradient, length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: weights(*)
        integer(c_int64_t), intent(in) :: weight_count
        integer(c_int), intent(in) :: materials(*)
        integer(c_int), intent(in) :: properties(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: gradient(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_differentiate_variables(response, rhs, &
                    weights, weight_count, materials, properties, count, gradient, length) bind(c, &
                    name="pnbc_response_differentiate_variables")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: rhs
                real(c_double), intent(in) :: weights(*)
                integer(c_int64_t), value :: weight_count
                integer(c_int), intent(in) :: materials(*)
                integer(c_int), intent(in) :: properties(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: gradient(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_differentiate_variables = &
                c_pnbc_response_differentiate_variables(response%ptr, rhs%ptr, weights, &
                weight_count, materials, properties, count, gradient, length)
    end function

    recursive integer(c_int) function pnbc_response_jacobian(response, rhs, materials, properties, &
            count, jacobian, length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: materials(*)
        integer(c_int), intent(in) :: properties(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(inout) :: jacobian(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_jacobian(response, rhs, materials, properties, &
                    count, jacobian, length) bind(c, name="pnbc_response_jacobian")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: rhs
                integer(c_int), intent(in) :: materials(*)
                integer(c_int), intent(in) :: properties(*)
                integer(c_int64_t), value :: count
                real(c_double), intent(inout) :: jacobian(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_jacobian = c_pnbc_response_jacobian(response%ptr, rhs%ptr, materials, &
                properties, count, jacobian, length)
    end function

    recursive integer(c_int) function pnbc_response_map(response, rhs, source, detector, values, &
            length)
        type(pnbc_response), intent(in) :: response
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: source
        integer(c_int64_t), intent(in) :: detector
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_response_map(response, rhs, source, detector, values, &
                    length) bind(c, name="pnbc_response_map")
                import
                type(c_ptr), value :: response
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: source
                integer(c_int64_t), value :: detector
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_response_map = c_pnbc_response_map(response%ptr, rhs%ptr, source, detector, values, &
                length)
    end function

    recursive integer(c_int) function pnbc_material_create_groups(groups, total, scattering, &
            degrees, material)
        integer(c_int), intent(in) :: groups
        real(c_double), intent(in) :: total(*)
        real(c_double), intent(in) :: scattering(*)
        integer(c_int), intent(in) :: degrees
        type(pnbc_material), intent(inout) :: material
        interface
            integer(c_int) function c_pnbc_material_create_groups(groups, total, scattering, &
                    degrees, material) bind(c, name="pnbc_material_create_groups")
                import
                integer(c_int), value :: groups
                real(c_double), intent(in) :: total(*)
                real(c_double), intent(in) :: scattering(*)
                integer(c_int), value :: degrees
                type(c_ptr), intent(inout) :: material
            end function
        end interface
        pnbc_material_create_groups = c_pnbc_material_create_groups(groups, total, scattering, &
                degrees, material%ptr)
    end function

    recursive integer(c_int) function pnbc_material_set_fission(material, nu_fission, chi, groups)
        type(pnbc_material), intent(in) :: material
        real(c_double), intent(in) :: nu_fission(*)
        real(c_double), intent(in) :: chi(*)
        integer(c_int), intent(in) :: groups
        interface
            integer(c_int) function c_pnbc_material_set_fission(material, nu_fission, chi, groups) &
                    bind(c, name="pnbc_material_set_fission")
                import
                type(c_ptr), value :: material
                real(c_double), intent(in) :: nu_fission(*)
                real(c_double), intent(in) :: chi(*)
                integer(c_int), value :: groups
            end function
        end interface
        pnbc_material_set_fission = c_pnbc_material_set_fission(material%ptr, nu_fission, chi, &
                groups)
    end function

    recursive integer(c_int) function pnbc_source_set_spectrum(source, spectrum, groups)
        type(pnbc_source), intent(in) :: source
        real(c_double), intent(in) :: spectrum(*)
        integer(c_int), intent(in) :: groups
        interface
            integer(c_int) function c_pnbc_source_set_spectrum(source, spectrum, groups) bind(c, &
                    name="pnbc_source_set_spectrum")
                import
                type(c_ptr), value :: source
                real(c_double), intent(in) :: spectrum(*)
                integer(c_int), value :: groups
            end function
        end interface
        pnbc_source_set_spectrum = c_pnbc_source_set_spectrum(source%ptr, spectrum, groups)
    end function

    recursive integer(c_int) function pnbc_detector_set_spectrum(detector, spectrum, groups)
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(in) :: spectrum(*)
        integer(c_int), intent(in) :: groups
        interface
            integer(c_int) function c_pnbc_detector_set_spectrum(detector, spectrum, groups) &
                    bind(c, name="pnbc_detector_set_spectrum")
                import
                type(c_ptr), value :: detector
                real(c_double), intent(in) :: spectrum(*)
                integer(c_int), value :: groups
            end function
        end interface
        pnbc_detector_set_spectrum = c_pnbc_detector_set_spectrum(detector%ptr, spectrum, groups)
    end function

    recursive integer(c_int) function pnbc_rhs_groups(rhs, groups)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(inout) :: groups
        interface
            integer(c_int) function c_pnbc_rhs_groups(rhs, groups) bind(c, name="pnbc_rhs_groups")
                import
                type(c_ptr), value :: rhs
                integer(c_int), intent(inout) :: groups
            end function
        end interface
        pnbc_rhs_groups = c_pnbc_rhs_groups(rhs%ptr, groups)
    end function

    recursive integer(c_int) function pnbc_detector_read_groups(detector, rhs, u, length, reading)
        type(pnbc_detector), intent(in) :: detector
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: u(*)
        integer(c_int64_t), intent(in) :: length
        real(c_double), intent(inout) :: reading
        interface
            integer(c_int) function c_pnbc_detector_read_groups(detector, rhs, u, length, reading) &
                    bind(c, name="pnbc_detector_read_groups")
                import
                type(c_ptr), value :: detector
                type(c_ptr), value :: rhs
                real(c_double), intent(in) :: u(*)
                integer(c_int64_t), value :: length
                real(c_double), intent(inout) :: reading
            end function
        end interface
        pnbc_detector_read_groups = c_pnbc_detector_read_groups(detector%ptr, rhs%ptr, u, length, &
                reading)
    end function

    recursive integer(c_int) function pnbc_group_solver_create(solver)
        type(pnbc_group_solver), intent(inout) :: solver
        interface
            integer(c_int) function c_pnbc_group_solver_create(solver) bind(c, &
                    name="pnbc_group_solver_create")
                import
                type(c_ptr), intent(inout) :: solver
            end function
        end interface
        pnbc_group_solver_create = c_pnbc_group_solver_create(solver%ptr)
    end function

    recursive subroutine pnbc_group_solver_destroy(solver)
        type(pnbc_group_solver), intent(inout) :: solver
        interface
            subroutine c_pnbc_group_solver_destroy(solver) bind(c, &
                    name="pnbc_group_solver_destroy")
                import
                type(c_ptr), value :: solver
            end subroutine
        end interface
        call c_pnbc_group_solver_destroy(solver%ptr)
        solver%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_group_solver_set_tolerance(solver, tolerance)
        type(pnbc_group_solver), intent(in) :: solver
        real(c_double), intent(in) :: tolerance
        interface
            integer(c_int) function c_pnbc_group_solver_set_tolerance(solver, tolerance) bind(c, &
                    name="pnbc_group_solver_set_tolerance")
                import
                type(c_ptr), value :: solver
                real(c_double), value :: tolerance
            end function
        end interface
        pnbc_group_solver_set_tolerance = c_pnbc_group_solver_set_tolerance(solver%ptr, tolerance)
    end function

    recursive integer(c_int) function pnbc_group_solver_set_max_iterations(solver, iterations)
        type(pnbc_group_solver), intent(in) :: solver
        integer(c_int64_t), intent(in) :: iterations
        interface
            integer(c_int) function c_pnbc_group_solver_set_max_iterations(solver, iterations) &
                    bind(c, name="pnbc_group_solver_set_max_iterations")
                import
                type(c_ptr), value :: solver
                integer(c_int64_t), value :: iterations
            end function
        end interface
        pnbc_group_solver_set_max_iterations = c_pnbc_group_solver_set_max_iterations(solver%ptr, &
                iterations)
    end function

    recursive integer(c_int) function pnbc_group_solver_set_progress(solver, progress, user)
        type(pnbc_group_solver), intent(in) :: solver
        procedure(pnbc_steady_progress_fn), optional :: progress
        type(c_ptr), intent(in), optional :: user
        type(c_funptr) :: progress_
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_group_solver_set_progress(solver, progress, user) &
                    bind(c, name="pnbc_group_solver_set_progress")
                import
                type(c_ptr), value :: solver
                type(c_funptr), value :: progress
                type(c_ptr), value :: user
            end function
        end interface
        progress_ = c_null_funptr
        if (present(progress)) progress_ = c_funloc(progress)
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_group_solver_set_progress = c_pnbc_group_solver_set_progress(solver%ptr, progress_, &
                user_)
    end function

    recursive integer(c_int) function pnbc_group_solver_set_degrees(solver, degrees, groups)
        type(pnbc_group_solver), intent(in) :: solver
        integer(c_int), intent(in) :: degrees(*)
        integer(c_int), intent(in) :: groups
        interface
            integer(c_int) function c_pnbc_group_solver_set_degrees(solver, degrees, groups) &
                    bind(c, name="pnbc_group_solver_set_degrees")
                import
                type(c_ptr), value :: solver
                integer(c_int), intent(in) :: degrees(*)
                integer(c_int), value :: groups
            end function
        end interface
        pnbc_group_solver_set_degrees = c_pnbc_group_solver_set_degrees(solver%ptr, degrees, &
                groups)
    end function

    recursive integer(c_int) function pnbc_group_solver_criticality(solver, rhs, u, length, k)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(inout) :: u(*)
        integer(c_int64_t), intent(in) :: length
        real(c_double), intent(inout) :: k
        interface
            integer(c_int) function c_pnbc_group_solver_criticality(solver, rhs, u, length, k) &
                    bind(c, name="pnbc_group_solver_criticality")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                real(c_double), intent(inout) :: u(*)
                integer(c_int64_t), value :: length
                real(c_double), intent(inout) :: k
            end function
        end interface
        pnbc_group_solver_criticality = c_pnbc_group_solver_criticality(solver%ptr, rhs%ptr, u, &
                length, k)
    end function

    recursive integer(c_int) function pnbc_group_solver_criticality_adjoint(solver, rhs, v, &
            length, k)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(inout) :: v(*)
        integer(c_int64_t), intent(in) :: length
        real(c_double), intent(inout) :: k
        interface
            integer(c_int) function c_pnbc_group_solver_criticality_adjoint(solver, rhs, v, &
                    length, k) bind(c, name="pnbc_group_solver_criticality_adjoint")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                real(c_double), intent(inout) :: v(*)
                integer(c_int64_t), value :: length
                real(c_double), intent(inout) :: k
            end function
        end interface
        pnbc_group_solver_criticality_adjoint = &
                c_pnbc_group_solver_criticality_adjoint(solver%ptr, rhs%ptr, v, length, k)
    end function

    recursive integer(c_int) function pnbc_group_solver_solve(solver, rhs, u, length)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(inout) :: u(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_group_solver_solve(solver, rhs, u, length) bind(c, &
                    name="pnbc_group_solver_solve")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                real(c_double), intent(inout) :: u(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_group_solver_solve = c_pnbc_group_solver_solve(solver%ptr, rhs%ptr, u, length)
    end function

    recursive integer(c_int) function pnbc_group_solver_solve_adjoint(solver, rhs, detector, v, &
            length)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(inout) :: v(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_group_solver_solve_adjoint(solver, rhs, detector, v, &
                    length) bind(c, name="pnbc_group_solver_solve_adjoint")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                type(c_ptr), value :: detector
                real(c_double), intent(inout) :: v(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_group_solver_solve_adjoint = c_pnbc_group_solver_solve_adjoint(solver%ptr, rhs%ptr, &
                detector%ptr, v, length)
    end function

    recursive integer(c_int) function pnbc_group_solver_result(solver, outer, inner, residual)
        type(pnbc_group_solver), intent(in) :: solver
        integer(c_int64_t), intent(inout) :: outer
        integer(c_int64_t), intent(inout) :: inner
        real(c_double), intent(inout) :: residual
        interface
            integer(c_int) function c_pnbc_group_solver_result(solver, outer, inner, residual) &
                    bind(c, name="pnbc_group_solver_result")
                import
                type(c_ptr), value :: solver
                integer(c_int64_t), intent(inout) :: outer
                integer(c_int64_t), intent(inout) :: inner
                real(c_double), intent(inout) :: residual
            end function
        end interface
        pnbc_group_solver_result = c_pnbc_group_solver_result(solver%ptr, outer, inner, residual)
    end function

    recursive integer(c_int) function pnbc_group_solver_differentiate_k(solver, rhs, u, length)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: u(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_group_solver_differentiate_k(solver, rhs, u, length) &
                    bind(c, name="pnbc_group_solver_differentiate_k")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                real(c_double), intent(in) :: u(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_group_solver_differentiate_k = c_pnbc_group_solver_differentiate_k(solver%ptr, &
                rhs%ptr, u, length)
    end function

    recursive integer(c_int) function pnbc_group_solver_differentiate(solver, rhs, u, length, &
            detectors, weights, count)
        type(pnbc_group_solver), intent(in) :: solver
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: u(*)
        integer(c_int64_t), intent(in) :: length
        type(pnbc_detector), intent(in) :: detectors(:)
        real(c_double), intent(in) :: weights(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_group_solver_differentiate(solver, rhs, u, length, &
                    detectors, weights, count) bind(c, name="pnbc_group_solver_differentiate")
                import
                type(c_ptr), value :: solver
                type(c_ptr), value :: rhs
                real(c_double), intent(in) :: u(*)
                integer(c_int64_t), value :: length
                type(c_ptr), intent(in) :: detectors(*)
                real(c_double), intent(in) :: weights(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_group_solver_differentiate = c_pnbc_group_solver_differentiate(solver%ptr, rhs%ptr, &
                u, length, detectors%ptr, weights, count)
    end function

    recursive integer(c_int) function pnbc_group_solver_gradient(solver, material, gradient, &
            length)
        type(pnbc_group_solver), intent(in) :: solver
        integer(c_int), intent(in) :: material
        real(c_double), intent(inout), target, optional :: gradient(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: gradient_
        interface
            integer(c_int) function c_pnbc_group_solver_gradient(solver, material, gradient, &
                    length) bind(c, name="pnbc_group_solver_gradient")
                import
                type(c_ptr), value :: solver
                integer(c_int), value :: material
                type(c_ptr), value :: gradient
                integer(c_int64_t), value :: length
            end function
        end interface
        gradient_ = c_null_ptr
        if (present(gradient)) gradient_ = c_loc(gradient)
        pnbc_group_solver_gradient = c_pnbc_group_solver_gradient(solver%ptr, material, gradient_, &
                length)
    end function

    recursive integer(c_int) function pnbc_material_create(absorption, scattering, material)
        real(c_double), intent(in) :: absorption
        real(c_double), intent(in) :: scattering
        type(pnbc_material), intent(inout) :: material
        interface
            integer(c_int) function c_pnbc_material_create(absorption, scattering, material) &
                    bind(c, name="pnbc_material_create")
                import
                real(c_double), value :: absorption
                real(c_double), value :: scattering
                type(c_ptr), intent(inout) :: material
            end function
        end interface
        pnbc_material_create = c_pnbc_material_create(absorption, scattering, material%ptr)
    end function

    recursive integer(c_int) function pnbc_material_create_table(points, absorption, scattering, &
            count, moments, columns, material)
        real(c_double), intent(in) :: points(*)
        real(c_double), intent(in), target, optional :: absorption(*)
        real(c_double), intent(in), target, optional :: scattering(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(in), target, optional :: moments(*)
        integer(c_int64_t), intent(in) :: columns
        type(pnbc_material), intent(inout) :: material
        type(c_ptr) :: absorption_
        type(c_ptr) :: scattering_
        type(c_ptr) :: moments_
        interface
            integer(c_int) function c_pnbc_material_create_table(points, absorption, scattering, &
                    count, moments, columns, material) bind(c, name="pnbc_material_create_table")
                import
                real(c_double), intent(in) :: points(*)
                type(c_ptr), value :: absorption
                type(c_ptr), value :: scattering
                integer(c_int64_t), value :: count
                type(c_ptr), value :: moments
                integer(c_int64_t), value :: columns
                type(c_ptr), intent(inout) :: material
            end function
        end interface
        absorption_ = c_null_ptr
        if (present(absorption)) absorption_ = c_loc(absorption)
        scattering_ = c_null_ptr
        if (present(scattering)) scattering_ = c_loc(scattering)
        moments_ = c_null_ptr
        if (present(moments)) moments_ = c_loc(moments)
        pnbc_material_create_table = c_pnbc_material_create_table(points, absorption_, &
                scattering_, count, moments_, columns, material%ptr)
    end function

    recursive integer(c_int) function pnbc_material_create_function(function, user, material)
        procedure(pnbc_cross_sections_fn) :: function
        type(c_ptr), intent(in), optional :: user
        type(pnbc_material), intent(inout) :: material
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_material_create_function(function, user, material) &
                    bind(c, name="pnbc_material_create_function")
                import
                type(c_funptr), value :: function
                type(c_ptr), value :: user
                type(c_ptr), intent(inout) :: material
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_material_create_function = c_pnbc_material_create_function(c_funloc(function), user_, &
                material%ptr)
    end function

    recursive subroutine pnbc_material_destroy(material)
        type(pnbc_material), intent(inout) :: material
        interface
            subroutine c_pnbc_material_destroy(material) bind(c, name="pnbc_material_destroy")
                import
                type(c_ptr), value :: material
            end subroutine
        end interface
        call c_pnbc_material_destroy(material%ptr)
        material%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_material_set_henyey_greenstein(material, g)
        type(pnbc_material), intent(in) :: material
        real(c_double), intent(in) :: g
        interface
            integer(c_int) function c_pnbc_material_set_henyey_greenstein(material, g) bind(c, &
                    name="pnbc_material_set_henyey_greenstein")
                import
                type(c_ptr), value :: material
                real(c_double), value :: g
            end function
        end interface
        pnbc_material_set_henyey_greenstein = c_pnbc_material_set_henyey_greenstein(material%ptr, &
                g)
    end function

    recursive integer(c_int) function pnbc_material_set_legendre(material, moments, length)
        type(pnbc_material), intent(in) :: material
        real(c_double), intent(in) :: moments(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_material_set_legendre(material, moments, length) &
                    bind(c, name="pnbc_material_set_legendre")
                import
                type(c_ptr), value :: material
                real(c_double), intent(in) :: moments(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_material_set_legendre = c_pnbc_material_set_legendre(material%ptr, moments, length)
    end function

    recursive integer(c_int) function pnbc_material_set_delta_m(material, on)
        type(pnbc_material), intent(in) :: material
        integer(c_int), intent(in) :: on
        interface
            integer(c_int) function c_pnbc_material_set_delta_m(material, on) bind(c, &
                    name="pnbc_material_set_delta_m")
                import
                type(c_ptr), value :: material
                integer(c_int), value :: on
            end function
        end interface
        pnbc_material_set_delta_m = c_pnbc_material_set_delta_m(material%ptr, on)
    end function

    recursive integer(c_int) function pnbc_material_set_stopping_power(material, value)
        type(pnbc_material), intent(in) :: material
        real(c_double), intent(in) :: value
        interface
            integer(c_int) function c_pnbc_material_set_stopping_power(material, value) bind(c, &
                    name="pnbc_material_set_stopping_power")
                import
                type(c_ptr), value :: material
                real(c_double), value :: value
            end function
        end interface
        pnbc_material_set_stopping_power = c_pnbc_material_set_stopping_power(material%ptr, value)
    end function

    recursive integer(c_int) function pnbc_material_set_stopping_table(material, energies, values, &
            count)
        type(pnbc_material), intent(in) :: material
        real(c_double), intent(in) :: energies(*)
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_material_set_stopping_table(material, energies, values, &
                    count) bind(c, name="pnbc_material_set_stopping_table")
                import
                type(c_ptr), value :: material
                real(c_double), intent(in) :: energies(*)
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_material_set_stopping_table = c_pnbc_material_set_stopping_table(material%ptr, &
                energies, values, count)
    end function

    recursive integer(c_int) function pnbc_material_set_stopping_function(material, function, &
            user)
        type(pnbc_material), intent(in) :: material
        procedure(pnbc_stopping_fn) :: function
        type(c_ptr), intent(in), optional :: user
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_material_set_stopping_function(material, function, &
                    user) bind(c, name="pnbc_material_set_stopping_function")
                import
                type(c_ptr), value :: material
                type(c_funptr), value :: function
                type(c_ptr), value :: user
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_material_set_stopping_function = c_pnbc_material_set_stopping_function(material%ptr, &
                c_funloc(function), user_)
    end function

    recursive integer(c_int) function pnbc_rhs_add_nodal_source(rhs, moment, values, length, &
            field)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        real(c_double), intent(in), target, optional :: values(*)
        integer(c_int64_t), intent(in) :: length
        type(pnbc_field), intent(in), optional :: field
        type(c_ptr) :: values_
        type(c_ptr) :: field_
        interface
            integer(c_int) function c_pnbc_rhs_add_nodal_source(rhs, moment, values, length, &
                    field) bind(c, name="pnbc_rhs_add_nodal_source")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                type(c_ptr), value :: values
                integer(c_int64_t), value :: length
                type(c_ptr), value :: field
            end function
        end interface
        values_ = c_null_ptr
        if (present(values)) values_ = c_loc(values)
        field_ = c_null_ptr
        if (present(field)) field_ = field%ptr
        pnbc_rhs_add_nodal_source = c_pnbc_rhs_add_nodal_source(rhs%ptr, moment, values_, length, &
                field_)
    end function

    recursive integer(c_int) function pnbc_rhs_add_nodal_source_from(rhs, from, t, u, field, &
            weights, count)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_rhs), intent(in), optional :: from
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        type(pnbc_field), intent(in), optional :: field
        real(c_double), intent(in), target, optional :: weights(*)
        integer(c_int64_t), intent(in) :: count
        type(c_ptr) :: from_
        type(c_ptr) :: field_
        type(c_ptr) :: weights_
        interface
            integer(c_int) function c_pnbc_rhs_add_nodal_source_from(rhs, from, t, u, field, &
                    weights, count) bind(c, name="pnbc_rhs_add_nodal_source_from")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: from
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                type(c_ptr), value :: field
                type(c_ptr), value :: weights
                integer(c_int64_t), value :: count
            end function
        end interface
        from_ = c_null_ptr
        if (present(from)) from_ = from%ptr
        field_ = c_null_ptr
        if (present(field)) field_ = field%ptr
        weights_ = c_null_ptr
        if (present(weights)) weights_ = c_loc(weights)
        pnbc_rhs_add_nodal_source_from = c_pnbc_rhs_add_nodal_source_from(rhs%ptr, from_, t, u, &
                field_, weights_, count)
    end function

    recursive integer(c_int) function pnbc_rhs_clear_nodal_source(rhs)
        type(pnbc_rhs), intent(in) :: rhs
        interface
            integer(c_int) function c_pnbc_rhs_clear_nodal_source(rhs) bind(c, &
                    name="pnbc_rhs_clear_nodal_source")
                import
                type(c_ptr), value :: rhs
            end function
        end interface
        pnbc_rhs_clear_nodal_source = c_pnbc_rhs_clear_nodal_source(rhs%ptr)
    end function

    recursive integer(c_int) function pnbc_onsager_create(basis, face, wall, parameter, onsager)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int), intent(in) :: face
        integer(c_int), intent(in) :: wall
        real(c_double), intent(in) :: parameter
        type(pnbc_onsager), intent(inout) :: onsager
        interface
            integer(c_int) function c_pnbc_onsager_create(basis, face, wall, parameter, onsager) &
                    bind(c, name="pnbc_onsager_create")
                import
                type(c_ptr), value :: basis
                integer(c_int), value :: face
                integer(c_int), value :: wall
                real(c_double), value :: parameter
                type(c_ptr), intent(inout) :: onsager
            end function
        end interface
        pnbc_onsager_create = c_pnbc_onsager_create(basis%ptr, face, wall, parameter, onsager%ptr)
    end function

    recursive integer(c_int) function pnbc_onsager_create_normal(basis, normal, tangent, wall, &
            parameter, onsager)
        type(pnbc_basis), intent(in) :: basis
        real(c_double), intent(in) :: normal(3)
        real(c_double), intent(in), target, optional :: tangent(3)
        integer(c_int), intent(in) :: wall
        real(c_double), intent(in) :: parameter
        type(pnbc_onsager), intent(inout) :: onsager
        type(c_ptr) :: tangent_
        interface
            integer(c_int) function c_pnbc_onsager_create_normal(basis, normal, tangent, wall, &
                    parameter, onsager) bind(c, name="pnbc_onsager_create_normal")
                import
                type(c_ptr), value :: basis
                real(c_double), intent(in) :: normal(3)
                type(c_ptr), value :: tangent
                integer(c_int), value :: wall
                real(c_double), value :: parameter
                type(c_ptr), intent(inout) :: onsager
            end function
        end interface
        tangent_ = c_null_ptr
        if (present(tangent)) tangent_ = c_loc(tangent)
        pnbc_onsager_create_normal = c_pnbc_onsager_create_normal(basis%ptr, normal, tangent_, &
                wall, parameter, onsager%ptr)
    end function

    recursive integer(c_int) function pnbc_onsager_create_general(odd_count, even_count, a_hat, l, &
            g, onsager)
        integer(c_int64_t), intent(in) :: odd_count
        integer(c_int64_t), intent(in) :: even_count
        real(c_double), intent(in) :: a_hat(*)
        real(c_double), intent(in) :: l(*)
        real(c_double), intent(in), target, optional :: g(*)
        type(pnbc_onsager), intent(inout) :: onsager
        type(c_ptr) :: g_
        interface
            integer(c_int) function c_pnbc_onsager_create_general(odd_count, even_count, a_hat, l, &
                    g, onsager) bind(c, name="pnbc_onsager_create_general")
                import
                integer(c_int64_t), value :: odd_count
                integer(c_int64_t), value :: even_count
                real(c_double), intent(in) :: a_hat(*)
                real(c_double), intent(in) :: l(*)
                type(c_ptr), value :: g
                type(c_ptr), intent(inout) :: onsager
            end function
        end interface
        g_ = c_null_ptr
        if (present(g)) g_ = c_loc(g)
        pnbc_onsager_create_general = c_pnbc_onsager_create_general(odd_count, even_count, a_hat, &
                l, g_, onsager%ptr)
    end function

    recursive subroutine pnbc_onsager_destroy(onsager)
        type(pnbc_onsager), intent(inout) :: onsager
        interface
            subroutine c_pnbc_onsager_destroy(onsager) bind(c, name="pnbc_onsager_destroy")
                import
                type(c_ptr), value :: onsager
            end subroutine
        end interface
        call c_pnbc_onsager_destroy(onsager%ptr)
        onsager%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_onsager_set_alpha(onsager, alpha)
        type(pnbc_onsager), intent(in) :: onsager
        real(c_double), intent(in) :: alpha
        interface
            integer(c_int) function c_pnbc_onsager_set_alpha(onsager, alpha) bind(c, &
                    name="pnbc_onsager_set_alpha")
                import
                type(c_ptr), value :: onsager
                real(c_double), value :: alpha
            end function
        end interface
        pnbc_onsager_set_alpha = c_pnbc_onsager_set_alpha(onsager%ptr, alpha)
    end function

    recursive integer(c_int) function pnbc_onsager_set_penalty(onsager, tau_odd, length)
        type(pnbc_onsager), intent(in) :: onsager
        real(c_double), intent(in) :: tau_odd(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_onsager_set_penalty(onsager, tau_odd, length) bind(c, &
                    name="pnbc_onsager_set_penalty")
                import
                type(c_ptr), value :: onsager
                real(c_double), intent(in) :: tau_odd(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_onsager_set_penalty = c_pnbc_onsager_set_penalty(onsager%ptr, tau_odd, length)
    end function

    recursive integer(c_int) function pnbc_onsager_size(onsager, odd_count, even_count)
        type(pnbc_onsager), intent(in) :: onsager
        integer(c_int64_t), intent(inout) :: odd_count
        integer(c_int64_t), intent(inout) :: even_count
        interface
            integer(c_int) function c_pnbc_onsager_size(onsager, odd_count, even_count) bind(c, &
                    name="pnbc_onsager_size")
                import
                type(c_ptr), value :: onsager
                integer(c_int64_t), intent(inout) :: odd_count
                integer(c_int64_t), intent(inout) :: even_count
            end function
        end interface
        pnbc_onsager_size = c_pnbc_onsager_size(onsager%ptr, odd_count, even_count)
    end function

    recursive integer(c_int) function pnbc_onsager_matrix(onsager, matrix, values, length)
        type(pnbc_onsager), intent(in) :: onsager
        integer(c_int), intent(in) :: matrix
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_onsager_matrix(onsager, matrix, values, length) bind(c, &
                    name="pnbc_onsager_matrix")
                import
                type(c_ptr), value :: onsager
                integer(c_int), value :: matrix
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_onsager_matrix = c_pnbc_onsager_matrix(onsager%ptr, matrix, values, length)
    end function

    recursive integer(c_int) function pnbc_onsager_source(onsager, distribution, g, length)
        type(pnbc_onsager), intent(in) :: onsager
        type(pnbc_distribution), intent(in), optional :: distribution
        real(c_double), intent(inout), target, optional :: g(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: distribution_
        type(c_ptr) :: g_
        interface
            integer(c_int) function c_pnbc_onsager_source(onsager, distribution, g, length) &
                    bind(c, name="pnbc_onsager_source")
                import
                type(c_ptr), value :: onsager
                type(c_ptr), value :: distribution
                type(c_ptr), value :: g
                integer(c_int64_t), value :: length
            end function
        end interface
        distribution_ = c_null_ptr
        if (present(distribution)) distribution_ = distribution%ptr
        g_ = c_null_ptr
        if (present(g)) g_ = c_loc(g)
        pnbc_onsager_source = c_pnbc_onsager_source(onsager%ptr, distribution_, g_, length)
    end function

    recursive integer(c_int) function pnbc_onsager_waves(onsager, outgoing, standing, incoming)
        type(pnbc_onsager), intent(in) :: onsager
        integer(c_int64_t), intent(inout) :: outgoing
        integer(c_int64_t), intent(inout) :: standing
        integer(c_int64_t), intent(inout) :: incoming
        interface
            integer(c_int) function c_pnbc_onsager_waves(onsager, outgoing, standing, incoming) &
                    bind(c, name="pnbc_onsager_waves")
                import
                type(c_ptr), value :: onsager
                integer(c_int64_t), intent(inout) :: outgoing
                integer(c_int64_t), intent(inout) :: standing
                integer(c_int64_t), intent(inout) :: incoming
            end function
        end interface
        pnbc_onsager_waves = c_pnbc_onsager_waves(onsager%ptr, outgoing, standing, incoming)
    end function

    recursive integer(c_int) function pnbc_onsager_speeds(onsager, speeds, length)
        type(pnbc_onsager), intent(in) :: onsager
        real(c_double), intent(inout) :: speeds(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_onsager_speeds(onsager, speeds, length) bind(c, &
                    name="pnbc_onsager_speeds")
                import
                type(c_ptr), value :: onsager
                real(c_double), intent(inout) :: speeds(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_onsager_speeds = c_pnbc_onsager_speeds(onsager%ptr, speeds, length)
    end function

    recursive integer(c_int) function pnbc_onsager_bounds(onsager, continuous, discrete)
        type(pnbc_onsager), intent(in) :: onsager
        real(c_double), intent(inout) :: continuous
        real(c_double), intent(inout) :: discrete
        interface
            integer(c_int) function c_pnbc_onsager_bounds(onsager, continuous, discrete) bind(c, &
                    name="pnbc_onsager_bounds")
                import
                type(c_ptr), value :: onsager
                real(c_double), intent(inout) :: continuous
                real(c_double), intent(inout) :: discrete
            end function
        end interface
        pnbc_onsager_bounds = c_pnbc_onsager_bounds(onsager%ptr, continuous, discrete)
    end function

    recursive integer(c_int) function pnbc_rhs_eval(rhs, t, u, dudt)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: dudt(*)
        interface
            integer(c_int) function c_pnbc_rhs_eval(rhs, t, u, dudt) bind(c, name="pnbc_rhs_eval")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: dudt(*)
            end function
        end interface
        pnbc_rhs_eval = c_pnbc_rhs_eval(rhs%ptr, t, u, dudt)
    end function

    recursive integer(c_int) function pnbc_rhs_accumulate(rhs, terms, t, u, a, b, y)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: terms
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in) :: a
        real(c_double), intent(in) :: b
        real(c_double), intent(inout) :: y(*)
        interface
            integer(c_int) function c_pnbc_rhs_accumulate(rhs, terms, t, u, a, b, y) bind(c, &
                    name="pnbc_rhs_accumulate")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: terms
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                real(c_double), value :: a
                real(c_double), value :: b
                real(c_double), intent(inout) :: y(*)
            end function
        end interface
        pnbc_rhs_accumulate = c_pnbc_rhs_accumulate(rhs%ptr, terms, t, u, a, b, y)
    end function

    recursive integer(c_int) function pnbc_rhs_solve_relaxation(rhs, t, gamma, b, x)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: gamma
        real(c_double), intent(in) :: b(*)
        real(c_double), intent(inout) :: x(*)
        interface
            integer(c_int) function c_pnbc_rhs_solve_relaxation(rhs, t, gamma, b, x) bind(c, &
                    name="pnbc_rhs_solve_relaxation")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), value :: gamma
                real(c_double), intent(in) :: b(*)
                real(c_double), intent(inout) :: x(*)
            end function
        end interface
        pnbc_rhs_solve_relaxation = c_pnbc_rhs_solve_relaxation(rhs%ptr, t, gamma, b, x)
    end function

    recursive integer(c_int) function pnbc_rhs_apply_adjoint(rhs, t, v, y)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: v(*)
        real(c_double), intent(inout) :: y(*)
        interface
            integer(c_int) function c_pnbc_rhs_apply_adjoint(rhs, t, v, y) bind(c, &
                    name="pnbc_rhs_apply_adjoint")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: v(*)
                real(c_double), intent(inout) :: y(*)
            end function
        end interface
        pnbc_rhs_apply_adjoint = c_pnbc_rhs_apply_adjoint(rhs%ptr, t, v, y)
    end function

    recursive integer(c_int) function pnbc_rhs_safe_step(rhs, t, step)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: step
        interface
            integer(c_int) function c_pnbc_rhs_safe_step(rhs, t, step) bind(c, &
                    name="pnbc_rhs_safe_step")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(inout) :: step
            end function
        end interface
        pnbc_rhs_safe_step = c_pnbc_rhs_safe_step(rhs%ptr, t, step)
    end function

    recursive integer(c_int) function pnbc_rhs_csr_size(rhs, entries)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(inout) :: entries
        interface
            integer(c_int) function c_pnbc_rhs_csr_size(rhs, entries) bind(c, &
                    name="pnbc_rhs_csr_size")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), intent(inout) :: entries
            end function
        end interface
        pnbc_rhs_csr_size = c_pnbc_rhs_csr_size(rhs%ptr, entries)
    end function

    recursive integer(c_int) function pnbc_rhs_csr(rhs, t, starts, starts_length, columns, values, &
            length)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        integer(c_int64_t), intent(inout) :: starts(*)
        integer(c_int64_t), intent(in) :: starts_length
        integer(c_int64_t), intent(inout) :: columns(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_csr(rhs, t, starts, starts_length, columns, values, &
                    length) bind(c, name="pnbc_rhs_csr")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                integer(c_int64_t), intent(inout) :: starts(*)
                integer(c_int64_t), value :: starts_length
                integer(c_int64_t), intent(inout) :: columns(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_csr = c_pnbc_rhs_csr(rhs%ptr, t, starts, starts_length, columns, values, length)
    end function

    recursive integer(c_int) function pnbc_rhs_create(basis, moments, x, y, z, rhs)
        type(pnbc_basis), intent(in) :: basis
        integer(c_int), intent(in) :: moments
        type(pnbc_sbp), intent(in), optional :: x
        type(pnbc_sbp), intent(in), optional :: y
        type(pnbc_sbp), intent(in), optional :: z
        type(pnbc_rhs), intent(inout) :: rhs
        type(c_ptr) :: x_
        type(c_ptr) :: y_
        type(c_ptr) :: z_
        interface
            integer(c_int) function c_pnbc_rhs_create(basis, moments, x, y, z, rhs) bind(c, &
                    name="pnbc_rhs_create")
                import
                type(c_ptr), value :: basis
                integer(c_int), value :: moments
                type(c_ptr), value :: x
                type(c_ptr), value :: y
                type(c_ptr), value :: z
                type(c_ptr), intent(inout) :: rhs
            end function
        end interface
        x_ = c_null_ptr
        if (present(x)) x_ = x%ptr
        y_ = c_null_ptr
        if (present(y)) y_ = y%ptr
        z_ = c_null_ptr
        if (present(z)) z_ = z%ptr
        pnbc_rhs_create = c_pnbc_rhs_create(basis%ptr, moments, x_, y_, z_, rhs%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_create_general(system, x, y, z, rhs)
        type(pnbc_system), intent(in) :: system
        type(pnbc_sbp), intent(in), optional :: x
        type(pnbc_sbp), intent(in), optional :: y
        type(pnbc_sbp), intent(in), optional :: z
        type(pnbc_rhs), intent(inout) :: rhs
        type(c_ptr) :: x_
        type(c_ptr) :: y_
        type(c_ptr) :: z_
        interface
            integer(c_int) function c_pnbc_rhs_create_general(system, x, y, z, rhs) bind(c, &
                    name="pnbc_rhs_create_general")
                import
                type(c_ptr), value :: system
                type(c_ptr), value :: x
                type(c_ptr), value :: y
                type(c_ptr), value :: z
                type(c_ptr), intent(inout) :: rhs
            end function
        end interface
        x_ = c_null_ptr
        if (present(x)) x_ = x%ptr
        y_ = c_null_ptr
        if (present(y)) y_ = y%ptr
        z_ = c_null_ptr
        if (present(z)) z_ = z%ptr
        pnbc_rhs_create_general = c_pnbc_rhs_create_general(system%ptr, x_, y_, z_, rhs%ptr)
    end function

    recursive subroutine pnbc_rhs_destroy(rhs)
        type(pnbc_rhs), intent(inout) :: rhs
        interface
            subroutine c_pnbc_rhs_destroy(rhs) bind(c, name="pnbc_rhs_destroy")
                import
                type(c_ptr), value :: rhs
            end subroutine
        end interface
        call c_pnbc_rhs_destroy(rhs%ptr)
        rhs%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_rhs_estimate_memory(degree, moments, cells, threads, &
            state_bytes, own_bytes)
        integer(c_int), intent(in) :: degree
        integer(c_int), intent(in) :: moments
        integer(c_int64_t), intent(in) :: cells(3)
        integer(c_int), intent(in) :: threads
        real(c_double), intent(inout) :: state_bytes
        real(c_double), intent(inout) :: own_bytes
        interface
            integer(c_int) function c_pnbc_rhs_estimate_memory(degree, moments, cells, threads, &
                    state_bytes, own_bytes) bind(c, name="pnbc_rhs_estimate_memory")
                import
                integer(c_int), value :: degree
                integer(c_int), value :: moments
                integer(c_int64_t), intent(in) :: cells(3)
                integer(c_int), value :: threads
                real(c_double), intent(inout) :: state_bytes
                real(c_double), intent(inout) :: own_bytes
            end function
        end interface
        pnbc_rhs_estimate_memory = c_pnbc_rhs_estimate_memory(degree, moments, cells, threads, &
                state_bytes, own_bytes)
    end function

    recursive integer(c_int) function pnbc_rhs_size(rhs, size)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(inout) :: size
        interface
            integer(c_int) function c_pnbc_rhs_size(rhs, size) bind(c, name="pnbc_rhs_size")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), intent(inout) :: size
            end function
        end interface
        pnbc_rhs_size = c_pnbc_rhs_size(rhs%ptr, size)
    end function

    recursive integer(c_int) function pnbc_rhs_add_material(rhs, material, density)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_material), intent(in) :: material
        type(pnbc_field), intent(in), optional :: density
        type(c_ptr) :: density_
        interface
            integer(c_int) function c_pnbc_rhs_add_material(rhs, material, density) bind(c, &
                    name="pnbc_rhs_add_material")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: material
                type(c_ptr), value :: density
            end function
        end interface
        density_ = c_null_ptr
        if (present(density)) density_ = density%ptr
        pnbc_rhs_add_material = c_pnbc_rhs_add_material(rhs%ptr, material%ptr, density_)
    end function

    recursive integer(c_int) function pnbc_rhs_set_material(rhs, index, material)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: index
        type(pnbc_material), intent(in) :: material
        interface
            integer(c_int) function c_pnbc_rhs_set_material(rhs, index, material) bind(c, &
                    name="pnbc_rhs_set_material")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: index
                type(c_ptr), value :: material
            end function
        end interface
        pnbc_rhs_set_material = c_pnbc_rhs_set_material(rhs%ptr, index, material%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_set_density(rhs, index, density)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: index
        type(pnbc_field), intent(in), optional :: density
        type(c_ptr) :: density_
        interface
            integer(c_int) function c_pnbc_rhs_set_density(rhs, index, density) bind(c, &
                    name="pnbc_rhs_set_density")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: index
                type(c_ptr), value :: density
            end function
        end interface
        density_ = c_null_ptr
        if (present(density)) density_ = density%ptr
        pnbc_rhs_set_density = c_pnbc_rhs_set_density(rhs%ptr, index, density_)
    end function

    recursive integer(c_int) function pnbc_rhs_set_speed(rhs, speed)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: speed
        interface
            integer(c_int) function c_pnbc_rhs_set_speed(rhs, speed) bind(c, &
                    name="pnbc_rhs_set_speed")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: speed
            end function
        end interface
        pnbc_rhs_set_speed = c_pnbc_rhs_set_speed(rhs%ptr, speed)
    end function

    recursive integer(c_int) function pnbc_rhs_set_filter(rhs, filter, order, strength)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: filter
        integer(c_int), intent(in) :: order
        real(c_double), intent(in) :: strength
        interface
            integer(c_int) function c_pnbc_rhs_set_filter(rhs, filter, order, strength) bind(c, &
                    name="pnbc_rhs_set_filter")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: filter
                integer(c_int), value :: order
                real(c_double), value :: strength
            end function
        end interface
        pnbc_rhs_set_filter = c_pnbc_rhs_set_filter(rhs%ptr, filter, order, strength)
    end function

    recursive integer(c_int) function pnbc_rhs_set_void_damping(rhs, strength)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: strength
        interface
            integer(c_int) function c_pnbc_rhs_set_void_damping(rhs, strength) bind(c, &
                    name="pnbc_rhs_set_void_damping")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: strength
            end function
        end interface
        pnbc_rhs_set_void_damping = c_pnbc_rhs_set_void_damping(rhs%ptr, strength)
    end function

    recursive integer(c_int) function pnbc_rhs_set_wall(rhs, face, wall, parameter)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: face
        integer(c_int), intent(in) :: wall
        real(c_double), intent(in) :: parameter
        interface
            integer(c_int) function c_pnbc_rhs_set_wall(rhs, face, wall, parameter) bind(c, &
                    name="pnbc_rhs_set_wall")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: face
                integer(c_int), value :: wall
                real(c_double), value :: parameter
            end function
        end interface
        pnbc_rhs_set_wall = c_pnbc_rhs_set_wall(rhs%ptr, face, wall, parameter)
    end function

    recursive integer(c_int) function pnbc_rhs_set_alpha(rhs, alpha)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: alpha
        interface
            integer(c_int) function c_pnbc_rhs_set_alpha(rhs, alpha) bind(c, &
                    name="pnbc_rhs_set_alpha")
                import
                type(c_ptr), value :: rhs
                real(c_double), value :: alpha
            end function
        end interface
        pnbc_rhs_set_alpha = c_pnbc_rhs_set_alpha(rhs%ptr, alpha)
    end function

    recursive integer(c_int) function pnbc_rhs_set_onsager(rhs, face, onsager)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: face
        type(pnbc_onsager), intent(in) :: onsager
        interface
            integer(c_int) function c_pnbc_rhs_set_onsager(rhs, face, onsager) bind(c, &
                    name="pnbc_rhs_set_onsager")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: face
                type(c_ptr), value :: onsager
            end function
        end interface
        pnbc_rhs_set_onsager = c_pnbc_rhs_set_onsager(rhs%ptr, face, onsager%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_add_source(rhs, source)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_rhs_add_source(rhs, source) bind(c, &
                    name="pnbc_rhs_add_source")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_rhs_add_source = c_pnbc_rhs_add_source(rhs%ptr, source%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_add_inflow(rhs, face, source)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: face
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_rhs_add_inflow(rhs, face, source) bind(c, &
                    name="pnbc_rhs_add_inflow")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: face
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_rhs_add_inflow = c_pnbc_rhs_add_inflow(rhs%ptr, face, source%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_add_beam(rhs, face, source)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: face
        type(pnbc_source), intent(in) :: source
        interface
            integer(c_int) function c_pnbc_rhs_add_beam(rhs, face, source) bind(c, &
                    name="pnbc_rhs_add_beam")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: face
                type(c_ptr), value :: source
            end function
        end interface
        pnbc_rhs_add_beam = c_pnbc_rhs_add_beam(rhs%ptr, face, source%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_clear_sources(rhs)
        type(pnbc_rhs), intent(in) :: rhs
        interface
            integer(c_int) function c_pnbc_rhs_clear_sources(rhs) bind(c, &
                    name="pnbc_rhs_clear_sources")
                import
                type(c_ptr), value :: rhs
            end function
        end interface
        pnbc_rhs_clear_sources = c_pnbc_rhs_clear_sources(rhs%ptr)
    end function

    recursive integer(c_int) function pnbc_rhs_set_kernel(rhs, kernel)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: kernel
        interface
            integer(c_int) function c_pnbc_rhs_set_kernel(rhs, kernel) bind(c, &
                    name="pnbc_rhs_set_kernel")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: kernel
            end function
        end interface
        pnbc_rhs_set_kernel = c_pnbc_rhs_set_kernel(rhs%ptr, kernel)
    end function

    recursive integer(c_int) function pnbc_rhs_kernel(rhs, kernel)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(inout) :: kernel
        interface
            integer(c_int) function c_pnbc_rhs_kernel(rhs, kernel) bind(c, name="pnbc_rhs_kernel")
                import
                type(c_ptr), value :: rhs
                integer(c_int), intent(inout) :: kernel
            end function
        end interface
        pnbc_rhs_kernel = c_pnbc_rhs_kernel(rhs%ptr, kernel)
    end function

    recursive function pnbc_kernel_name(kernel) result(text)
        integer(c_int), intent(in) :: kernel
        character(c_strlen(c_pnbc_kernel_name(kernel))) :: text
        call copy_string(c_pnbc_kernel_name(kernel), text)
    end function

    recursive integer(c_int) function pnbc_rhs_set_threads(rhs, threads)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: threads
        interface
            integer(c_int) function c_pnbc_rhs_set_threads(rhs, threads) bind(c, &
                    name="pnbc_rhs_set_threads")
                import
                type(c_ptr), value :: rhs
                integer(c_int), value :: threads
            end function
        end interface
        pnbc_rhs_set_threads = c_pnbc_rhs_set_threads(rhs%ptr, threads)
    end function

    recursive integer(c_int) function pnbc_rhs_threads(rhs, threads)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(inout) :: threads
        interface
            integer(c_int) function c_pnbc_rhs_threads(rhs, threads) bind(c, &
                    name="pnbc_rhs_threads")
                import
                type(c_ptr), value :: rhs
                integer(c_int), intent(inout) :: threads
            end function
        end interface
        pnbc_rhs_threads = c_pnbc_rhs_threads(rhs%ptr, threads)
    end function

    recursive integer(c_int) function pnbc_sbp_create(order, cells, low, high, sbp)
        integer(c_int), intent(in) :: order
        integer(c_int64_t), intent(in) :: cells
        real(c_double), intent(in) :: low
        real(c_double), intent(in) :: high
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            integer(c_int) function c_pnbc_sbp_create(order, cells, low, high, sbp) bind(c, &
                    name="pnbc_sbp_create")
                import
                integer(c_int), value :: order
                integer(c_int64_t), value :: cells
                real(c_double), value :: low
                real(c_double), value :: high
                type(c_ptr), intent(inout) :: sbp
            end function
        end interface
        pnbc_sbp_create = c_pnbc_sbp_create(order, cells, low, high, sbp%ptr)
    end function

    recursive integer(c_int) function pnbc_sbp_create_periodic(order, cells, low, high, sbp)
        integer(c_int), intent(in) :: order
        integer(c_int64_t), intent(in) :: cells
        real(c_double), intent(in) :: low
        real(c_double), intent(in) :: high
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            integer(c_int) function c_pnbc_sbp_create_periodic(order, cells, low, high, sbp) &
                    bind(c, name="pnbc_sbp_create_periodic")
                import
                integer(c_int), value :: order
                integer(c_int64_t), value :: cells
                real(c_double), value :: low
                real(c_double), value :: high
                type(c_ptr), intent(inout) :: sbp
            end function
        end interface
        pnbc_sbp_create_periodic = c_pnbc_sbp_create_periodic(order, cells, low, high, sbp%ptr)
    end function

    recursive integer(c_int) function pnbc_sbp_create_graded(order, positions, sizes, count, &
            growth, largest, sbp)
        integer(c_int), intent(in) :: order
        real(c_double), intent(in) :: positions(*)
        real(c_double), intent(in) :: sizes(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(in) :: growth
        real(c_double), intent(in) :: largest
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            integer(c_int) function c_pnbc_sbp_create_graded(order, positions, sizes, count, &
                    growth, largest, sbp) bind(c, name="pnbc_sbp_create_graded")
                import
                integer(c_int), value :: order
                real(c_double), intent(in) :: positions(*)
                real(c_double), intent(in) :: sizes(*)
                integer(c_int64_t), value :: count
                real(c_double), value :: growth
                real(c_double), value :: largest
                type(c_ptr), intent(inout) :: sbp
            end function
        end interface
        pnbc_sbp_create_graded = c_pnbc_sbp_create_graded(order, positions, sizes, count, growth, &
                largest, sbp%ptr)
    end function

    recursive integer(c_int) function pnbc_sbp_create_layered(order, positions, sizes, count, &
            growth, largest, fewest, periodic, sbp)
        integer(c_int), intent(in) :: order
        real(c_double), intent(in) :: positions(*)
        real(c_double), intent(in) :: sizes(*)
        integer(c_int64_t), intent(in) :: count
        real(c_double), intent(in) :: growth
        real(c_double), intent(in) :: largest
        integer(c_int), intent(in) :: fewest
        integer(c_int), intent(in) :: periodic
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            integer(c_int) function c_pnbc_sbp_create_layered(order, positions, sizes, count, &
                    growth, largest, fewest, periodic, sbp) bind(c, &
                    name="pnbc_sbp_create_layered")
                import
                integer(c_int), value :: order
                real(c_double), intent(in) :: positions(*)
                real(c_double), intent(in) :: sizes(*)
                integer(c_int64_t), value :: count
                real(c_double), value :: growth
                real(c_double), value :: largest
                integer(c_int), value :: fewest
                integer(c_int), value :: periodic
                type(c_ptr), intent(inout) :: sbp
            end function
        end interface
        pnbc_sbp_create_layered = c_pnbc_sbp_create_layered(order, positions, sizes, count, &
                growth, largest, fewest, periodic, sbp%ptr)
    end function

    recursive subroutine pnbc_sbp_destroy(sbp)
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            subroutine c_pnbc_sbp_destroy(sbp) bind(c, name="pnbc_sbp_destroy")
                import
                type(c_ptr), value :: sbp
            end subroutine
        end interface
        call c_pnbc_sbp_destroy(sbp%ptr)
        sbp%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_sbp_set_mirror(sbp, end)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: end
        interface
            integer(c_int) function c_pnbc_sbp_set_mirror(sbp, end) bind(c, &
                    name="pnbc_sbp_set_mirror")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: end
            end function
        end interface
        pnbc_sbp_set_mirror = c_pnbc_sbp_set_mirror(sbp%ptr, end)
    end function

    recursive integer(c_int) function pnbc_sbp_set_radial(sbp)
        type(pnbc_sbp), intent(in) :: sbp
        interface
            integer(c_int) function c_pnbc_sbp_set_radial(sbp) bind(c, name="pnbc_sbp_set_radial")
                import
                type(c_ptr), value :: sbp
            end function
        end interface
        pnbc_sbp_set_radial = c_pnbc_sbp_set_radial(sbp%ptr)
    end function

    recursive integer(c_int) function pnbc_sbp_set_map(sbp, map, user)
        type(pnbc_sbp), intent(in) :: sbp
        procedure(pnbc_map_fn) :: map
        type(c_ptr), intent(in), optional :: user
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_sbp_set_map(sbp, map, user) bind(c, &
                    name="pnbc_sbp_set_map")
                import
                type(c_ptr), value :: sbp
                type(c_funptr), value :: map
                type(c_ptr), value :: user
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_sbp_set_map = c_pnbc_sbp_set_map(sbp%ptr, c_funloc(map), user_)
    end function

    recursive integer(c_int) function pnbc_sbp_set_refinement(sbp, low_ratio, high_ratio)
        type(pnbc_sbp), intent(in) :: sbp
        real(c_double), intent(in) :: low_ratio
        real(c_double), intent(in) :: high_ratio
        interface
            integer(c_int) function c_pnbc_sbp_set_refinement(sbp, low_ratio, high_ratio) bind(c, &
                    name="pnbc_sbp_set_refinement")
                import
                type(c_ptr), value :: sbp
                real(c_double), value :: low_ratio
                real(c_double), value :: high_ratio
            end function
        end interface
        pnbc_sbp_set_refinement = c_pnbc_sbp_set_refinement(sbp%ptr, low_ratio, high_ratio)
    end function

    recursive integer(c_int) function pnbc_sbp_size(sbp, parity, size)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        integer(c_int64_t), intent(inout) :: size
        interface
            integer(c_int) function c_pnbc_sbp_size(sbp, parity, size) bind(c, &
                    name="pnbc_sbp_size")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                integer(c_int64_t), intent(inout) :: size
            end function
        end interface
        pnbc_sbp_size = c_pnbc_sbp_size(sbp%ptr, parity, size)
    end function

    recursive integer(c_int) function pnbc_sbp_nodes(sbp, parity, nodes, length)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        real(c_double), intent(inout) :: nodes(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_sbp_nodes(sbp, parity, nodes, length) bind(c, &
                    name="pnbc_sbp_nodes")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                real(c_double), intent(inout) :: nodes(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_sbp_nodes = c_pnbc_sbp_nodes(sbp%ptr, parity, nodes, length)
    end function

    recursive integer(c_int) function pnbc_sbp_norm(sbp, parity, norm, length)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        real(c_double), intent(inout) :: norm(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_sbp_norm(sbp, parity, norm, length) bind(c, &
                    name="pnbc_sbp_norm")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                real(c_double), intent(inout) :: norm(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_sbp_norm = c_pnbc_sbp_norm(sbp%ptr, parity, norm, length)
    end function

    recursive integer(c_int) function pnbc_sbp_apply(sbp, parity, values, values_length, &
            derivative, derivative_length)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: values_length
        real(c_double), intent(inout) :: derivative(*)
        integer(c_int64_t), intent(in) :: derivative_length
        interface
            integer(c_int) function c_pnbc_sbp_apply(sbp, parity, values, values_length, &
                    derivative, derivative_length) bind(c, name="pnbc_sbp_apply")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: values_length
                real(c_double), intent(inout) :: derivative(*)
                integer(c_int64_t), value :: derivative_length
            end function
        end interface
        pnbc_sbp_apply = c_pnbc_sbp_apply(sbp%ptr, parity, values, values_length, derivative, &
                derivative_length)
    end function

    recursive integer(c_int) function pnbc_sbp_matrix(sbp, parity, matrix, length)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        real(c_double), intent(inout) :: matrix(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_sbp_matrix(sbp, parity, matrix, length) bind(c, &
                    name="pnbc_sbp_matrix")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                real(c_double), intent(inout) :: matrix(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_sbp_matrix = c_pnbc_sbp_matrix(sbp%ptr, parity, matrix, length)
    end function

    recursive integer(c_int) function pnbc_sbp_interpolate(sbp, parity, values, length, x, value)
        type(pnbc_sbp), intent(in) :: sbp
        integer(c_int), intent(in) :: parity
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: length
        real(c_double), intent(in) :: x
        real(c_double), intent(inout) :: value
        interface
            integer(c_int) function c_pnbc_sbp_interpolate(sbp, parity, values, length, x, value) &
                    bind(c, name="pnbc_sbp_interpolate")
                import
                type(c_ptr), value :: sbp
                integer(c_int), value :: parity
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: length
                real(c_double), value :: x
                real(c_double), intent(inout) :: value
            end function
        end interface
        pnbc_sbp_interpolate = c_pnbc_sbp_interpolate(sbp%ptr, parity, values, length, x, value)
    end function

    recursive integer(c_int) function pnbc_stepper_create(method, stepper)
        integer(c_int), intent(in) :: method
        type(pnbc_stepper), intent(inout) :: stepper
        interface
            integer(c_int) function c_pnbc_stepper_create(method, stepper) bind(c, &
                    name="pnbc_stepper_create")
                import
                integer(c_int), value :: method
                type(c_ptr), intent(inout) :: stepper
            end function
        end interface
        pnbc_stepper_create = c_pnbc_stepper_create(method, stepper%ptr)
    end function

    recursive subroutine pnbc_stepper_destroy(stepper)
        type(pnbc_stepper), intent(inout) :: stepper
        interface
            subroutine c_pnbc_stepper_destroy(stepper) bind(c, name="pnbc_stepper_destroy")
                import
                type(c_ptr), value :: stepper
            end subroutine
        end interface
        call c_pnbc_stepper_destroy(stepper%ptr)
        stepper%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_stepper_set_max_step(stepper, step)
        type(pnbc_stepper), intent(in) :: stepper
        real(c_double), intent(in) :: step
        interface
            integer(c_int) function c_pnbc_stepper_set_max_step(stepper, step) bind(c, &
                    name="pnbc_stepper_set_max_step")
                import
                type(c_ptr), value :: stepper
                real(c_double), value :: step
            end function
        end interface
        pnbc_stepper_set_max_step = c_pnbc_stepper_set_max_step(stepper%ptr, step)
    end function

    recursive integer(c_int) function pnbc_stepper_set_tolerance(stepper, tolerance)
        type(pnbc_stepper), intent(in) :: stepper
        real(c_double), intent(in) :: tolerance
        interface
            integer(c_int) function c_pnbc_stepper_set_tolerance(stepper, tolerance) bind(c, &
                    name="pnbc_stepper_set_tolerance")
                import
                type(c_ptr), value :: stepper
                real(c_double), value :: tolerance
            end function
        end interface
        pnbc_stepper_set_tolerance = c_pnbc_stepper_set_tolerance(stepper%ptr, tolerance)
    end function

    recursive integer(c_int) function pnbc_stepper_set_progress(stepper, interval, progress, user)
        type(pnbc_stepper), intent(in) :: stepper
        integer(c_int64_t), intent(in) :: interval
        procedure(pnbc_stepper_progress_fn), optional :: progress
        type(c_ptr), intent(in), optional :: user
        type(c_funptr) :: progress_
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_stepper_set_progress(stepper, interval, progress, user) &
                    bind(c, name="pnbc_stepper_set_progress")
                import
                type(c_ptr), value :: stepper
                integer(c_int64_t), value :: interval
                type(c_funptr), value :: progress
                type(c_ptr), value :: user
            end function
        end interface
        progress_ = c_null_funptr
        if (present(progress)) progress_ = c_funloc(progress)
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_stepper_set_progress = c_pnbc_stepper_set_progress(stepper%ptr, interval, progress_, &
                user_)
    end function

    recursive integer(c_int) function pnbc_stepper_advance(stepper, rhs, end, t, u)
        type(pnbc_stepper), intent(in) :: stepper
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: end
        real(c_double), intent(inout) :: t
        real(c_double), intent(inout) :: u(*)
        interface
            integer(c_int) function c_pnbc_stepper_advance(stepper, rhs, end, t, u) bind(c, &
                    name="pnbc_stepper_advance")
                import
                type(c_ptr), value :: stepper
                type(c_ptr), value :: rhs
                real(c_double), value :: end
                real(c_double), intent(inout) :: t
                real(c_double), intent(inout) :: u(*)
            end function
        end interface
        pnbc_stepper_advance = c_pnbc_stepper_advance(stepper%ptr, rhs%ptr, end, t, u)
    end function

    recursive integer(c_int) function pnbc_stepper_steps(stepper, steps)
        type(pnbc_stepper), intent(in) :: stepper
        integer(c_int64_t), intent(inout) :: steps
        interface
            integer(c_int) function c_pnbc_stepper_steps(stepper, steps) bind(c, &
                    name="pnbc_stepper_steps")
                import
                type(c_ptr), value :: stepper
                integer(c_int64_t), intent(inout) :: steps
            end function
        end interface
        pnbc_stepper_steps = c_pnbc_stepper_steps(stepper%ptr, steps)
    end function

    recursive integer(c_int) function pnbc_steady_create(steady)
        type(pnbc_steady), intent(inout) :: steady
        interface
            integer(c_int) function c_pnbc_steady_create(steady) bind(c, &
                    name="pnbc_steady_create")
                import
                type(c_ptr), intent(inout) :: steady
            end function
        end interface
        pnbc_steady_create = c_pnbc_steady_create(steady%ptr)
    end function

    recursive subroutine pnbc_steady_destroy(steady)
        type(pnbc_steady), intent(inout) :: steady
        interface
            subroutine c_pnbc_steady_destroy(steady) bind(c, name="pnbc_steady_destroy")
                import
                type(c_ptr), value :: steady
            end subroutine
        end interface
        call c_pnbc_steady_destroy(steady%ptr)
        steady%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_steady_set_tolerance(steady, tolerance)
        type(pnbc_steady), intent(in) :: steady
        real(c_double), intent(in) :: tolerance
        interface
            integer(c_int) function c_pnbc_steady_set_tolerance(steady, tolerance) bind(c, &
                    name="pnbc_steady_set_tolerance")
                import
                type(c_ptr), value :: steady
                real(c_double), value :: tolerance
            end function
        end interface
        pnbc_steady_set_tolerance = c_pnbc_steady_set_tolerance(steady%ptr, tolerance)
    end function

    recursive integer(c_int) function pnbc_steady_set_reduction(steady, reduction)
        type(pnbc_steady), intent(in) :: steady
        real(c_double), intent(in) :: reduction
        interface
            integer(c_int) function c_pnbc_steady_set_reduction(steady, reduction) bind(c, &
                    name="pnbc_steady_set_reduction")
                import
                type(c_ptr), value :: steady
                real(c_double), value :: reduction
            end function
        end interface
        pnbc_steady_set_reduction = c_pnbc_steady_set_reduction(steady%ptr, reduction)
    end function

    recursive integer(c_int) function pnbc_steady_set_max_iterations(steady, iterations)
        type(pnbc_steady), intent(in) :: steady
        integer(c_int64_t), intent(in) :: iterations
        interface
            integer(c_int) function c_pnbc_steady_set_max_iterations(steady, iterations) bind(c, &
                    name="pnbc_steady_set_max_iterations")
                import
                type(c_ptr), value :: steady
                integer(c_int64_t), value :: iterations
            end function
        end interface
        pnbc_steady_set_max_iterations = c_pnbc_steady_set_max_iterations(steady%ptr, iterations)
    end function

    recursive integer(c_int) function pnbc_steady_set_progress(steady, progress, user)
        type(pnbc_steady), intent(in) :: steady
        procedure(pnbc_steady_progress_fn), optional :: progress
        type(c_ptr), intent(in), optional :: user
        type(c_funptr) :: progress_
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_steady_set_progress(steady, progress, user) bind(c, &
                    name="pnbc_steady_set_progress")
                import
                type(c_ptr), value :: steady
                type(c_funptr), value :: progress
                type(c_ptr), value :: user
            end function
        end interface
        progress_ = c_null_funptr
        if (present(progress)) progress_ = c_funloc(progress)
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_steady_set_progress = c_pnbc_steady_set_progress(steady%ptr, progress_, user_)
    end function

    recursive integer(c_int) function pnbc_steady_solve(steady, rhs, t, u)
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: u(*)
        interface
            integer(c_int) function c_pnbc_steady_solve(steady, rhs, t, u) bind(c, &
                    name="pnbc_steady_solve")
                import
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(inout) :: u(*)
            end function
        end interface
        pnbc_steady_solve = c_pnbc_steady_solve(steady%ptr, rhs%ptr, t, u)
    end function

    recursive integer(c_int) function pnbc_steady_solve_adjoint(steady, rhs, t, detector, v)
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: detector(*)
        real(c_double), intent(inout) :: v(*)
        interface
            integer(c_int) function c_pnbc_steady_solve_adjoint(steady, rhs, t, detector, v) &
                    bind(c, name="pnbc_steady_solve_adjoint")
                import
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), intent(in) :: detector(*)
                real(c_double), intent(inout) :: v(*)
            end function
        end interface
        pnbc_steady_solve_adjoint = c_pnbc_steady_solve_adjoint(steady%ptr, rhs%ptr, t, detector, &
                v)
    end function

    recursive integer(c_int) function pnbc_steady_solve_shifted(steady, rhs, t, shift, b, x)
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: shift
        real(c_double), intent(in) :: b(*)
        real(c_double), intent(inout) :: x(*)
        interface
            integer(c_int) function c_pnbc_steady_solve_shifted(steady, rhs, t, shift, b, x) &
                    bind(c, name="pnbc_steady_solve_shifted")
                import
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), value :: shift
                real(c_double), intent(in) :: b(*)
                real(c_double), intent(inout) :: x(*)
            end function
        end interface
        pnbc_steady_solve_shifted = c_pnbc_steady_solve_shifted(steady%ptr, rhs%ptr, t, shift, b, &
                x)
    end function

    recursive integer(c_int) function pnbc_steady_solve_shifted_adjoint(steady, rhs, t, shift, b, &
            x)
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: shift
        real(c_double), intent(in) :: b(*)
        real(c_double), intent(inout) :: x(*)
        interface
            integer(c_int) function c_pnbc_steady_solve_shifted_adjoint(steady, rhs, t, shift, b, &
                    x) bind(c, name="pnbc_steady_solve_shifted_adjoint")
                import
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), value :: t
                real(c_double), value :: shift
                real(c_double), intent(in) :: b(*)
                real(c_double), intent(inout) :: x(*)
            end function
        end interface
        pnbc_steady_solve_shifted_adjoint = c_pnbc_steady_solve_shifted_adjoint(steady%ptr, &
                rhs%ptr, t, shift, b, x)
    end function

    recursive integer(c_int) function pnbc_steady_resume(steady, rhs, u)
        type(pnbc_steady), intent(in) :: steady
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(inout) :: u(*)
        interface
            integer(c_int) function c_pnbc_steady_resume(steady, rhs, u) bind(c, &
                    name="pnbc_steady_resume")
                import
                type(c_ptr), value :: steady
                type(c_ptr), value :: rhs
                real(c_double), intent(inout) :: u(*)
            end function
        end interface
        pnbc_steady_resume = c_pnbc_steady_resume(steady%ptr, rhs%ptr, u)
    end function

    recursive integer(c_int) function pnbc_steady_result(steady, iterations, residual)
        type(pnbc_steady), intent(in) :: steady
        integer(c_int64_t), intent(inout) :: iterations
        real(c_double), intent(inout) :: residual
        interface
            integer(c_int) function c_pnbc_steady_result(steady, iterations, residual) bind(c, &
                    name="pnbc_steady_result")
                import
                type(c_ptr), value :: steady
                integer(c_int64_t), intent(inout) :: iterations
                real(c_double), intent(inout) :: residual
            end function
        end interface
        pnbc_steady_result = c_pnbc_steady_result(steady%ptr, iterations, residual)
    end function

    recursive integer(c_int) function pnbc_source_create(distribution, source)
        type(pnbc_distribution), intent(in) :: distribution
        type(pnbc_source), intent(inout) :: source
        interface
            integer(c_int) function c_pnbc_source_create(distribution, source) bind(c, &
                    name="pnbc_source_create")
                import
                type(c_ptr), value :: distribution
                type(c_ptr), intent(inout) :: source
            end function
        end interface
        pnbc_source_create = c_pnbc_source_create(distribution%ptr, source%ptr)
    end function

    recursive integer(c_int) function pnbc_source_create_function(function, user, source)
        procedure(pnbc_moments_fn) :: function
        type(c_ptr), intent(in), optional :: user
        type(pnbc_source), intent(inout) :: source
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_source_create_function(function, user, source) bind(c, &
                    name="pnbc_source_create_function")
                import
                type(c_funptr), value :: function
                type(c_ptr), value :: user
                type(c_ptr), intent(inout) :: source
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_source_create_function = c_pnbc_source_create_function(c_funloc(function), user_, &
                source%ptr)
    end function

    recursive subroutine pnbc_source_destroy(source)
        type(pnbc_source), intent(inout) :: source
        interface
            subroutine c_pnbc_source_destroy(source) bind(c, name="pnbc_source_destroy")
                import
                type(c_ptr), value :: source
            end subroutine
        end interface
        call c_pnbc_source_destroy(source%ptr)
        source%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_source_set_profile(source, profile)
        type(pnbc_source), intent(in) :: source
        type(pnbc_field), intent(in) :: profile
        interface
            integer(c_int) function c_pnbc_source_set_profile(source, profile) bind(c, &
                    name="pnbc_source_set_profile")
                import
                type(c_ptr), value :: source
                type(c_ptr), value :: profile
            end function
        end interface
        pnbc_source_set_profile = c_pnbc_source_set_profile(source%ptr, profile%ptr)
    end function

    recursive integer(c_int) function pnbc_source_set_amplitude(source, amplitude, user)
        type(pnbc_source), intent(in) :: source
        procedure(pnbc_amplitude_fn) :: amplitude
        type(c_ptr), intent(in), optional :: user
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_source_set_amplitude(source, amplitude, user) bind(c, &
                    name="pnbc_source_set_amplitude")
                import
                type(c_ptr), value :: source
                type(c_funptr), value :: amplitude
                type(c_ptr), value :: user
            end function
        end interface
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_source_set_amplitude = c_pnbc_source_set_amplitude(source%ptr, c_funloc(amplitude), &
                user_)
    end function

    recursive integer(c_int) function pnbc_source_set_amplitude_table(source, times, values, &
            count)
        type(pnbc_source), intent(in) :: source
        real(c_double), intent(in) :: times(*)
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_source_set_amplitude_table(source, times, values, &
                    count) bind(c, name="pnbc_source_set_amplitude_table")
                import
                type(c_ptr), value :: source
                real(c_double), intent(in) :: times(*)
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_source_set_amplitude_table = c_pnbc_source_set_amplitude_table(source%ptr, times, &
                values, count)
    end function

    recursive integer(c_int) function pnbc_source_set_flash(source, instant)
        type(pnbc_source), intent(in) :: source
        real(c_double), intent(in) :: instant
        interface
            integer(c_int) function c_pnbc_source_set_flash(source, instant) bind(c, &
                    name="pnbc_source_set_flash")
                import
                type(c_ptr), value :: source
                real(c_double), value :: instant
            end function
        end interface
        pnbc_source_set_flash = c_pnbc_source_set_flash(source%ptr, instant)
    end function

    recursive integer(c_int) function pnbc_rhs_create_state(rhs, u)
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), pointer, contiguous, intent(inout) :: u(:)
        type(c_ptr) :: u_
        integer(c_int64_t) :: size_
        interface
            integer(c_int) function c_pnbc_rhs_create_state(rhs, u) bind(c, &
                    name="pnbc_rhs_create_state")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), intent(inout) :: u
            end function
        end interface
        u_ = c_null_ptr
        pnbc_rhs_create_state = c_pnbc_rhs_create_state(rhs%ptr, u_)
        if (.not. c_associated(u_)) return
        if (pnbc_rhs_size(rhs, size_) == PNBC_OK) call c_f_pointer(u_, u, [size_])
    end function

    recursive subroutine pnbc_state_destroy(u)
        real(c_double), pointer, contiguous, intent(inout) :: u(:)
        type(c_ptr) :: u_
        interface
            subroutine c_pnbc_state_destroy(u) bind(c, name="pnbc_state_destroy")
                import
                type(c_ptr), value :: u
            end subroutine
        end interface
        u_ = c_null_ptr
        if (associated(u)) u_ = c_loc(u(lbound(u, 1)))
        call c_pnbc_state_destroy(u_)
        nullify (u)
    end subroutine

    recursive integer(c_int) function pnbc_rhs_set_state(rhs, source, t, u)
        type(pnbc_rhs), intent(in) :: rhs
        type(pnbc_source), intent(in) :: source
        real(c_double), intent(in) :: t
        real(c_double), intent(inout) :: u(*)
        interface
            integer(c_int) function c_pnbc_rhs_set_state(rhs, source, t, u) bind(c, &
                    name="pnbc_rhs_set_state")
                import
                type(c_ptr), value :: rhs
                type(c_ptr), value :: source
                real(c_double), value :: t
                real(c_double), intent(inout) :: u(*)
            end function
        end interface
        pnbc_rhs_set_state = c_pnbc_rhs_set_state(rhs%ptr, source%ptr, t, u)
    end function

    recursive integer(c_int) function pnbc_rhs_moment_count(rhs, count)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(inout) :: count
        interface
            integer(c_int) function c_pnbc_rhs_moment_count(rhs, count) bind(c, &
                    name="pnbc_rhs_moment_count")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), intent(inout) :: count
            end function
        end interface
        pnbc_rhs_moment_count = c_pnbc_rhs_moment_count(rhs%ptr, count)
    end function

    recursive integer(c_int) function pnbc_rhs_moments(rhs, moments, length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(inout) :: moments(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_moments(rhs, moments, length) bind(c, &
                    name="pnbc_rhs_moments")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), intent(inout) :: moments(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_moments = c_pnbc_rhs_moments(rhs%ptr, moments, length)
    end function

    recursive integer(c_int) function pnbc_rhs_shape(rhs, moment, counts)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        integer(c_int64_t), intent(inout) :: counts(3)
        interface
            integer(c_int) function c_pnbc_rhs_shape(rhs, moment, counts) bind(c, &
                    name="pnbc_rhs_shape")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                integer(c_int64_t), intent(inout) :: counts(3)
            end function
        end interface
        pnbc_rhs_shape = c_pnbc_rhs_shape(rhs%ptr, moment, counts)
    end function

    recursive integer(c_int) function pnbc_rhs_nodes(rhs, moment, axis, nodes, length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        integer(c_int), intent(in) :: axis
        real(c_double), intent(inout) :: nodes(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_nodes(rhs, moment, axis, nodes, length) bind(c, &
                    name="pnbc_rhs_nodes")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                integer(c_int), value :: axis
                real(c_double), intent(inout) :: nodes(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_nodes = c_pnbc_rhs_nodes(rhs%ptr, moment, axis, nodes, length)
    end function

    recursive integer(c_int) function pnbc_rhs_get_moment(rhs, moment, u, values, length)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(inout) :: values(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_rhs_get_moment(rhs, moment, u, values, length) bind(c, &
                    name="pnbc_rhs_get_moment")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                real(c_double), intent(in) :: u(*)
                real(c_double), intent(inout) :: values(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_rhs_get_moment = c_pnbc_rhs_get_moment(rhs%ptr, moment, u, values, length)
    end function

    recursive integer(c_int) function pnbc_rhs_set_moment(rhs, moment, values, length, u)
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int64_t), intent(in) :: moment
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: length
        real(c_double), intent(inout) :: u(*)
        interface
            integer(c_int) function c_pnbc_rhs_set_moment(rhs, moment, values, length, u) bind(c, &
                    name="pnbc_rhs_set_moment")
                import
                type(c_ptr), value :: rhs
                integer(c_int64_t), value :: moment
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: length
                real(c_double), intent(inout) :: u(*)
            end function
        end interface
        pnbc_rhs_set_moment = c_pnbc_rhs_set_moment(rhs%ptr, moment, values, length, u)
    end function

    recursive integer(c_int) function pnbc_study_create(study)
        type(pnbc_study), intent(inout) :: study
        interface
            integer(c_int) function c_pnbc_study_create(study) bind(c, name="pnbc_study_create")
                import
                type(c_ptr), intent(inout) :: study
            end function
        end interface
        pnbc_study_create = c_pnbc_study_create(study%ptr)
    end function

    recursive subroutine pnbc_study_destroy(study)
        type(pnbc_study), intent(inout) :: study
        interface
            subroutine c_pnbc_study_destroy(study) bind(c, name="pnbc_study_destroy")
                import
                type(c_ptr), value :: study
            end subroutine
        end interface
        call c_pnbc_study_destroy(study%ptr)
        study%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_study_add_detector(study, detector)
        type(pnbc_study), intent(in) :: study
        type(pnbc_detector), intent(in) :: detector
        interface
            integer(c_int) function c_pnbc_study_add_detector(study, detector) bind(c, &
                    name="pnbc_study_add_detector")
                import
                type(c_ptr), value :: study
                type(c_ptr), value :: detector
            end function
        end interface
        pnbc_study_add_detector = c_pnbc_study_add_detector(study%ptr, detector%ptr)
    end function

    recursive integer(c_int) function pnbc_study_set_steady(study, t)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(in) :: t
        interface
            integer(c_int) function c_pnbc_study_set_steady(study, t) bind(c, &
                    name="pnbc_study_set_steady")
                import
                type(c_ptr), value :: study
                real(c_double), value :: t
            end function
        end interface
        pnbc_study_set_steady = c_pnbc_study_set_steady(study%ptr, t)
    end function

    recursive integer(c_int) function pnbc_study_set_modulated(study, t, frequency)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: frequency
        interface
            integer(c_int) function c_pnbc_study_set_modulated(study, t, frequency) bind(c, &
                    name="pnbc_study_set_modulated")
                import
                type(c_ptr), value :: study
                real(c_double), value :: t
                real(c_double), value :: frequency
            end function
        end interface
        pnbc_study_set_modulated = c_pnbc_study_set_modulated(study%ptr, t, frequency)
    end function

    recursive integer(c_int) function pnbc_study_set_criticality(study)
        type(pnbc_study), intent(in) :: study
        interface
            integer(c_int) function c_pnbc_study_set_criticality(study) bind(c, &
                    name="pnbc_study_set_criticality")
                import
                type(c_ptr), value :: study
            end function
        end interface
        pnbc_study_set_criticality = c_pnbc_study_set_criticality(study%ptr)
    end function

    recursive integer(c_int) function pnbc_study_set_run(study, start, end, initial, stepper)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: end
        type(pnbc_source), intent(in), optional :: initial
        type(pnbc_stepper), intent(in), optional :: stepper
        type(c_ptr) :: initial_
        type(c_ptr) :: stepper_
        interface
            integer(c_int) function c_pnbc_study_set_run(study, start, end, initial, stepper) &
                    bind(c, name="pnbc_study_set_run")
                import
                type(c_ptr), value :: study
                real(c_double), value :: start
                real(c_double), value :: end
                type(c_ptr), value :: initial
                type(c_ptr), value :: stepper
            end function
        end interface
        initial_ = c_null_ptr
        if (present(initial)) initial_ = initial%ptr
        stepper_ = c_null_ptr
        if (present(stepper)) stepper_ = stepper%ptr
        pnbc_study_set_run = c_pnbc_study_set_run(study%ptr, start, end, initial_, stepper_)
    end function

    recursive integer(c_int) function pnbc_study_set_limits(study, bytes, work)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(in) :: bytes
        real(c_double), intent(in) :: work
        interface
            integer(c_int) function c_pnbc_study_set_limits(study, bytes, work) bind(c, &
                    name="pnbc_study_set_limits")
                import
                type(c_ptr), value :: study
                real(c_double), value :: bytes
                real(c_double), value :: work
            end function
        end interface
        pnbc_study_set_limits = c_pnbc_study_set_limits(study%ptr, bytes, work)
    end function

    recursive integer(c_int) function pnbc_study_set_progress(study, progress, user)
        type(pnbc_study), intent(in) :: study
        procedure(pnbc_study_progress_fn), optional :: progress
        type(c_ptr), intent(in), optional :: user
        type(c_funptr) :: progress_
        type(c_ptr) :: user_
        interface
            integer(c_int) function c_pnbc_study_set_progress(study, progress, user) bind(c, &
                    name="pnbc_study_set_progress")
                import
                type(c_ptr), value :: study
                type(c_funptr), value :: progress
                type(c_ptr), value :: user
            end function
        end interface
        progress_ = c_null_funptr
        if (present(progress)) progress_ = c_funloc(progress)
        user_ = c_null_ptr
        if (present(user)) user_ = user
        pnbc_study_set_progress = c_pnbc_study_set_progress(study%ptr, progress_, user_)
    end function

    recursive integer(c_int) function pnbc_study_converge(study, rhs, tolerance, absolute, met)
        type(pnbc_study), intent(in) :: study
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: tolerance
        real(c_double), intent(in) :: absolute
        integer(c_int), intent(inout) :: met
        interface
            integer(c_int) function c_pnbc_study_converge(study, rhs, tolerance, absolute, met) &
                    bind(c, name="pnbc_study_converge")
                import
                type(c_ptr), value :: study
                type(c_ptr), value :: rhs
                real(c_double), value :: tolerance
                real(c_double), value :: absolute
                integer(c_int), intent(inout) :: met
            end function
        end interface
        pnbc_study_converge = c_pnbc_study_converge(study%ptr, rhs%ptr, tolerance, absolute, met)
    end function

    recursive integer(c_int) function pnbc_study_estimate(study, rhs)
        type(pnbc_study), intent(in) :: study
        type(pnbc_rhs), intent(in) :: rhs
        interface
            integer(c_int) function c_pnbc_study_estimate(study, rhs) bind(c, &
                    name="pnbc_study_estimate")
                import
                type(c_ptr), value :: study
                type(c_ptr), value :: rhs
            end function
        end interface
        pnbc_study_estimate = c_pnbc_study_estimate(study%ptr, rhs%ptr)
    end function

    recursive integer(c_int) function pnbc_study_grade(study, rhs, level)
        type(pnbc_study), intent(in) :: study
        type(pnbc_rhs), intent(in) :: rhs
        integer(c_int), intent(in) :: level
        interface
            integer(c_int) function c_pnbc_study_grade(study, rhs, level) bind(c, &
                    name="pnbc_study_grade")
                import
                type(c_ptr), value :: study
                type(c_ptr), value :: rhs
                integer(c_int), value :: level
            end function
        end interface
        pnbc_study_grade = c_pnbc_study_grade(study%ptr, rhs%ptr, level)
    end function

    recursive integer(c_int) function pnbc_study_readings(study, values, errors, length)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(inout) :: values(*)
        real(c_double), intent(inout) :: errors(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_study_readings(study, values, errors, length) bind(c, &
                    name="pnbc_study_readings")
                import
                type(c_ptr), value :: study
                real(c_double), intent(inout) :: values(*)
                real(c_double), intent(inout) :: errors(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_study_readings = c_pnbc_study_readings(study%ptr, values, errors, length)
    end function

    recursive integer(c_int) function pnbc_study_shares(study, cause, shares, length)
        type(pnbc_study), intent(in) :: study
        integer(c_int), intent(in) :: cause
        real(c_double), intent(inout) :: shares(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_study_shares(study, cause, shares, length) bind(c, &
                    name="pnbc_study_shares")
                import
                type(c_ptr), value :: study
                integer(c_int), value :: cause
                real(c_double), intent(inout) :: shares(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_study_shares = c_pnbc_study_shares(study%ptr, cause, shares, length)
    end function

    recursive integer(c_int) function pnbc_study_create_rhs(study, rhs)
        type(pnbc_study), intent(in) :: study
        type(pnbc_rhs), intent(inout) :: rhs
        interface
            integer(c_int) function c_pnbc_study_create_rhs(study, rhs) bind(c, &
                    name="pnbc_study_create_rhs")
                import
                type(c_ptr), value :: study
                type(c_ptr), intent(inout) :: rhs
            end function
        end interface
        pnbc_study_create_rhs = c_pnbc_study_create_rhs(study%ptr, rhs%ptr)
    end function

    recursive integer(c_int) function pnbc_study_state(study, u, length)
        type(pnbc_study), intent(in) :: study
        real(c_double), intent(inout) :: u(*)
        integer(c_int64_t), intent(in) :: length
        interface
            integer(c_int) function c_pnbc_study_state(study, u, length) bind(c, &
                    name="pnbc_study_state")
                import
                type(c_ptr), value :: study
                real(c_double), intent(inout) :: u(*)
                integer(c_int64_t), value :: length
            end function
        end interface
        pnbc_study_state = c_pnbc_study_state(study%ptr, u, length)
    end function

    recursive integer(c_int) function pnbc_study_degree(study, degree)
        type(pnbc_study), intent(in) :: study
        integer(c_int), intent(inout) :: degree
        interface
            integer(c_int) function c_pnbc_study_degree(study, degree) bind(c, &
                    name="pnbc_study_degree")
                import
                type(c_ptr), value :: study
                integer(c_int), intent(inout) :: degree
            end function
        end interface
        pnbc_study_degree = c_pnbc_study_degree(study%ptr, degree)
    end function

    recursive integer(c_int) function pnbc_study_create_axis(study, axis, sbp)
        type(pnbc_study), intent(in) :: study
        integer(c_int), intent(in) :: axis
        type(pnbc_sbp), intent(inout) :: sbp
        interface
            integer(c_int) function c_pnbc_study_create_axis(study, axis, sbp) bind(c, &
                    name="pnbc_study_create_axis")
                import
                type(c_ptr), value :: study
                integer(c_int), value :: axis
                type(c_ptr), intent(inout) :: sbp
            end function
        end interface
        pnbc_study_create_axis = c_pnbc_study_create_axis(study%ptr, axis, sbp%ptr)
    end function

    recursive integer(c_int) function pnbc_study_grading(study, axis, positions, sizes, length, &
            count, order, growth, largest, fewest)
        type(pnbc_study), intent(in) :: study
        integer(c_int), intent(in) :: axis
        real(c_double), intent(inout) :: positions(*)
        real(c_double), intent(inout) :: sizes(*)
        integer(c_int64_t), intent(in) :: length
        integer(c_int64_t), intent(inout) :: count
        integer(c_int), intent(inout) :: order
        real(c_double), intent(inout) :: growth
        real(c_double), intent(inout) :: largest
        integer(c_int), intent(inout) :: fewest
        interface
            integer(c_int) function c_pnbc_study_grading(study, axis, positions, sizes, length, &
                    count, order, growth, largest, fewest) bind(c, name="pnbc_study_grading")
                import
                type(c_ptr), value :: study
                integer(c_int), value :: axis
                real(c_double), intent(inout) :: positions(*)
                real(c_double), intent(inout) :: sizes(*)
                integer(c_int64_t), value :: length
                integer(c_int64_t), intent(inout) :: count
                integer(c_int), intent(inout) :: order
                real(c_double), intent(inout) :: growth
                real(c_double), intent(inout) :: largest
                integer(c_int), intent(inout) :: fewest
            end function
        end interface
        pnbc_study_grading = c_pnbc_study_grading(study%ptr, axis, positions, sizes, length, &
                count, order, growth, largest, fewest)
    end function

    recursive integer(c_int) function pnbc_study_stepping(study, method, max_step, tolerance)
        type(pnbc_study), intent(in) :: study
        integer(c_int), intent(inout) :: method
        real(c_double), intent(inout) :: max_step
        real(c_double), intent(inout) :: tolerance
        interface
            integer(c_int) function c_pnbc_study_stepping(study, method, max_step, tolerance) &
                    bind(c, name="pnbc_study_stepping")
                import
                type(c_ptr), value :: study
                integer(c_int), intent(inout) :: method
                real(c_double), intent(inout) :: max_step
                real(c_double), intent(inout) :: tolerance
            end function
        end interface
        pnbc_study_stepping = c_pnbc_study_stepping(study%ptr, method, max_step, tolerance)
    end function

    recursive integer(c_int) function pnbc_system_create(families, size, system)
        integer(c_int), intent(in) :: families(*)
        integer(c_int64_t), intent(in) :: size
        type(pnbc_system), intent(inout) :: system
        interface
            integer(c_int) function c_pnbc_system_create(families, size, system) bind(c, &
                    name="pnbc_system_create")
                import
                integer(c_int), intent(in) :: families(*)
                integer(c_int64_t), value :: size
                type(c_ptr), intent(inout) :: system
            end function
        end interface
        pnbc_system_create = c_pnbc_system_create(families, size, system%ptr)
    end function

    recursive subroutine pnbc_system_destroy(system)
        type(pnbc_system), intent(inout) :: system
        interface
            subroutine c_pnbc_system_destroy(system) bind(c, name="pnbc_system_destroy")
                import
                type(c_ptr), value :: system
            end subroutine
        end interface
        call c_pnbc_system_destroy(system%ptr)
        system%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_system_set_transport(system, axis, rows, columns, &
            values, count)
        type(pnbc_system), intent(in) :: system
        integer(c_int), intent(in) :: axis
        integer(c_int64_t), intent(in) :: rows(*)
        integer(c_int64_t), intent(in) :: columns(*)
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_system_set_transport(system, axis, rows, columns, &
                    values, count) bind(c, name="pnbc_system_set_transport")
                import
                type(c_ptr), value :: system
                integer(c_int), value :: axis
                integer(c_int64_t), intent(in) :: rows(*)
                integer(c_int64_t), intent(in) :: columns(*)
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_system_set_transport = c_pnbc_system_set_transport(system%ptr, axis, rows, columns, &
                values, count)
    end function

    recursive integer(c_int) function pnbc_system_set_relaxation(system, rows, columns, values, &
            count)
        type(pnbc_system), intent(in) :: system
        integer(c_int64_t), intent(in) :: rows(*)
        integer(c_int64_t), intent(in) :: columns(*)
        real(c_double), intent(in) :: values(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_system_set_relaxation(system, rows, columns, values, &
                    count) bind(c, name="pnbc_system_set_relaxation")
                import
                type(c_ptr), value :: system
                integer(c_int64_t), intent(in) :: rows(*)
                integer(c_int64_t), intent(in) :: columns(*)
                real(c_double), intent(in) :: values(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_system_set_relaxation = c_pnbc_system_set_relaxation(system%ptr, rows, columns, &
                values, count)
    end function

    recursive integer(c_int) function pnbc_warnings_kinds(count)
        integer(c_int), intent(inout) :: count
        interface
            integer(c_int) function c_pnbc_warnings_kinds(count) bind(c, &
                    name="pnbc_warnings_kinds")
                import
                integer(c_int), intent(inout) :: count
            end function
        end interface
        pnbc_warnings_kinds = c_pnbc_warnings_kinds(count)
    end function

    recursive integer(c_int) function pnbc_warnings_create(warnings)
        type(pnbc_warnings), intent(inout) :: warnings
        interface
            integer(c_int) function c_pnbc_warnings_create(warnings) bind(c, &
                    name="pnbc_warnings_create")
                import
                type(c_ptr), intent(inout) :: warnings
            end function
        end interface
        pnbc_warnings_create = c_pnbc_warnings_create(warnings%ptr)
    end function

    recursive subroutine pnbc_warnings_destroy(warnings)
        type(pnbc_warnings), intent(inout) :: warnings
        interface
            subroutine c_pnbc_warnings_destroy(warnings) bind(c, name="pnbc_warnings_destroy")
                import
                type(c_ptr), value :: warnings
            end subroutine
        end interface
        call c_pnbc_warnings_destroy(warnings%ptr)
        warnings%ptr = c_null_ptr
    end subroutine

    recursive integer(c_int) function pnbc_warnings_check_problem(warnings, rhs, t)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: t
        interface
            integer(c_int) function c_pnbc_warnings_check_problem(warnings, rhs, t) bind(c, &
                    name="pnbc_warnings_check_problem")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: rhs
                real(c_double), value :: t
            end function
        end interface
        pnbc_warnings_check_problem = c_pnbc_warnings_check_problem(warnings%ptr, rhs%ptr, t)
    end function

    recursive integer(c_int) function pnbc_warnings_check_state(warnings, rhs, start, t, u)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        interface
            integer(c_int) function c_pnbc_warnings_check_state(warnings, rhs, start, t, u) &
                    bind(c, name="pnbc_warnings_check_state")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
            end function
        end interface
        pnbc_warnings_check_state = c_pnbc_warnings_check_state(warnings%ptr, rhs%ptr, start, t, &
                u)
    end function

    recursive integer(c_int) function pnbc_warnings_check_points(warnings, rhs, start, t, u, &
            points, directions, values, count)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: t
        real(c_double), intent(in) :: u(*)
        real(c_double), intent(in), target, optional :: points(*)
        real(c_double), intent(in), target, optional :: directions(*)
        real(c_double), intent(in), target, optional :: values(*)
        integer(c_int64_t), intent(in) :: count
        type(c_ptr) :: points_
        type(c_ptr) :: directions_
        type(c_ptr) :: values_
        interface
            integer(c_int) function c_pnbc_warnings_check_points(warnings, rhs, start, t, u, &
                    points, directions, values, count) bind(c, name="pnbc_warnings_check_points")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: t
                real(c_double), intent(in) :: u(*)
                type(c_ptr), value :: points
                type(c_ptr), value :: directions
                type(c_ptr), value :: values
                integer(c_int64_t), value :: count
            end function
        end interface
        points_ = c_null_ptr
        if (present(points)) points_ = c_loc(points)
        directions_ = c_null_ptr
        if (present(directions)) directions_ = c_loc(directions)
        values_ = c_null_ptr
        if (present(values)) values_ = c_loc(values)
        pnbc_warnings_check_points = c_pnbc_warnings_check_points(warnings%ptr, rhs%ptr, start, t, &
                u, points_, directions_, values_, count)
    end function

    recursive integer(c_int) function pnbc_warnings_check_reading(warnings, rhs, start, t, &
            detector, reading, noise)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: t
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(in) :: reading
        real(c_double), intent(in) :: noise
        interface
            integer(c_int) function c_pnbc_warnings_check_reading(warnings, rhs, start, t, &
                    detector, reading, noise) bind(c, name="pnbc_warnings_check_reading")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: t
                type(c_ptr), value :: detector
                real(c_double), value :: reading
                real(c_double), value :: noise
            end function
        end interface
        pnbc_warnings_check_reading = c_pnbc_warnings_check_reading(warnings%ptr, rhs%ptr, start, &
                t, detector%ptr, reading, noise)
    end function

    recursive integer(c_int) function pnbc_warnings_check_map(warnings, rhs, start, t, detector, &
            map, count)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: t
        type(pnbc_detector), intent(in) :: detector
        real(c_double), intent(in) :: map(*)
        integer(c_int64_t), intent(in) :: count
        interface
            integer(c_int) function c_pnbc_warnings_check_map(warnings, rhs, start, t, detector, &
                    map, count) bind(c, name="pnbc_warnings_check_map")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: t
                type(c_ptr), value :: detector
                real(c_double), intent(in) :: map(*)
                integer(c_int64_t), value :: count
            end function
        end interface
        pnbc_warnings_check_map = c_pnbc_warnings_check_map(warnings%ptr, rhs%ptr, start, t, &
                detector%ptr, map, count)
    end function

    recursive integer(c_int) function pnbc_warnings_check_response(warnings, response, rhs, start, &
            t, readings, length)
        type(pnbc_warnings), intent(in) :: warnings
        type(pnbc_response), intent(in) :: response
        type(pnbc_rhs), intent(in) :: rhs
        real(c_double), intent(in) :: start
        real(c_double), intent(in) :: t
        real(c_double), intent(in), target, optional :: readings(*)
        integer(c_int64_t), intent(in) :: length
        type(c_ptr) :: readings_
        interface
            integer(c_int) function c_pnbc_warnings_check_response(warnings, response, rhs, start, &
                    t, readings, length) bind(c, name="pnbc_warnings_check_response")
                import
                type(c_ptr), value :: warnings
                type(c_ptr), value :: response
                type(c_ptr), value :: rhs
                real(c_double), value :: start
                real(c_double), value :: t
                type(c_ptr), value :: readings
                integer(c_int64_t), value :: length
            end function
        end interface
        readings_ = c_null_ptr
        if (present(readings)) readings_ = c_loc(readings)
        pnbc_warnings_check_response = c_pnbc_warnings_check_response(warnings%ptr, response%ptr, &
                rhs%ptr, start, t, readings_, length)
    end function

    recursive integer(c_int) function pnbc_warnings_get(warnings, kind, severity, point)
        type(pnbc_warnings), intent(in) :: warnings
        integer(c_int), intent(in) :: kind
        real(c_double), intent(inout) :: severity
        real(c_double), intent(inout), target, optional :: point(3)
        type(c_ptr) :: point_
        interface
            integer(c_int) function c_pnbc_warnings_get(warnings, kind, severity, point) bind(c, &
                    name="pnbc_warnings_get")
                import
                type(c_ptr), value :: warnings
                integer(c_int), value :: kind
                real(c_double), intent(inout) :: severity
                type(c_ptr), value :: point
            end function
        end interface
        point_ = c_null_ptr
        if (present(point)) point_ = c_loc(point)
        pnbc_warnings_get = c_pnbc_warnings_get(warnings%ptr, kind, severity, point_)
    end function

    recursive function pnbc_warnings_message(warnings, kind) result(text)
        type(pnbc_warnings), intent(in) :: warnings
        integer(c_int), intent(in) :: kind
        character(c_strlen(c_pnbc_warnings_message(warnings%ptr, kind))) :: text
        call copy_string(c_pnbc_warnings_message(warnings%ptr, kind), text)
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
