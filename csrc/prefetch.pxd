cdef extern from *:
    """
    #ifdef __GNUC__
    #define smrun_prefetch __builtin_prefetch
    #else
    #define smrun_prefetch(address) ((void)0)
    #endif
    """
    # Starts to load memory that a loop will soon need. The address need not be valid.
    void prefetch "smrun_prefetch"(const void* address) noexcept nogil
