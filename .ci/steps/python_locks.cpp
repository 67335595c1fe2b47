// Python itself is not built with ThreadSanitizer, which so cannot see a wait for one of its
// mutexes. The linker sends the extension's calls through these, which tell of it.
#include <sanitizer/tsan_interface.h>

extern "C" {

void __real_PyMutex_Lock(void* mutex);
void __real_PyMutex_Unlock(void* mutex);

void __wrap_PyMutex_Lock(void* mutex) {
  __real_PyMutex_Lock(mutex);
  __tsan_acquire(mutex);
}

void __wrap_PyMutex_Unlock(void* mutex) {
  __tsan_release(mutex);
  __real_PyMutex_Unlock(mutex);
}
}
