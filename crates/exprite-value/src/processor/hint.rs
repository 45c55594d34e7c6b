//! Hints that shape the machine code of hot loops. Neither changes what a program does.

/// Tells the compiler that the branch which calls it is seldom taken.
#[cold]
#[inline(always)]
pub fn cold_path() {}

/// Stops the compiler from turning the branch that calls it into arithmetic on flags, which takes more
/// instructions and stops the processor from running ahead.
#[inline(always)]
pub fn keep_branch() {
    std::hint::black_box(());
}
