from libc.stdint cimport uint64_t

from smrun._kernels.types cimport Index


cdef extern from *:
    """
    #ifdef _MSC_VER
    #include <intrin.h>
    #define smrun_lowest_bit _tzcnt_u64
    #else
    #define smrun_lowest_bit __builtin_ctzll
    #endif
    """
    # The position of the lowest bit that is set. There must be one.
    Index lowest_bit "smrun_lowest_bit"(uint64_t bits) noexcept nogil
