//! Daemon threads at exit.
//!
//! Before 3.14, Python ends such a thread with `pthread_exit` when it next asks for the GIL. glibc then
//! unwinds its stack, and Rust frames on it abort the process or free objects without the GIL. So the
//! thread is put to sleep before any frame is unwound, as later versions of Python do themselves.
//!
//! The invariant: a thread's handler stays allocated until that thread has ended.

#![allow(unsafe_code)]

/// Call this before anything that may run Python code.
#[inline]
pub fn guard_thread() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let _ = glibc::HANDLER.try_with(|_| {});
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::cell::UnsafeCell;
    use std::ffi::c_void;

    /// Room for a `_pthread_cleanup_buffer`, which only glibc reads and writes.
    type Handler = UnsafeCell<[usize; 4]>;

    unsafe extern "C" {
        /// What `pthread_cleanup_push` expands to in C without exceptions.
        fn _pthread_cleanup_push(
            buffer: *mut [usize; 4],
            routine: extern "C" fn(*mut c_void),
            argument: *mut c_void,
        );
    }

    thread_local! {
        /// glibc runs a handler once it has unwound past it, which is at once for one on the heap.
        pub static HANDLER: Box<Handler> = {
            let handler = Box::new(Handler::default());
            // SAFETY: glibc runs handlers before it destroys thread-local values, and never afterwards.
            unsafe { _pthread_cleanup_push(handler.get(), sleep_at_exit, std::ptr::null_mut()) };
            handler
        };
    }

    extern "C" fn sleep_at_exit(_: *mut c_void) {
        // SAFETY: this may be called at any time, and without the GIL.
        if unsafe { pyo3::ffi::Py_IsInitialized() } == 0 {
            loop {
                std::thread::park();
            }
        }
    }
}
