# Sets of jobs as arrays of words, with a bit for each job.

from libc.stdint cimport uint64_t

from smrun._kernels.types cimport Index, Job

ctypedef uint64_t Word


cdef inline Index words_for(Index jobs) noexcept nogil:
    return (jobs + 63) // 64


cdef inline bint has_job(const Word* jobs, Job job) noexcept nogil:
    return jobs[job >> 6] >> (job & 63) & 1


cdef inline void add_job(Word* jobs, Job job) noexcept nogil:
    jobs[job >> 6] |= <Word>1 << (job & 63)


cdef inline bint is_subset(const Word* some, const Word* jobs, Index words) noexcept nogil:
    cdef Index word
    for word in range(words):
        if some[word] & ~jobs[word]:
            return False
    return True
