//! Locks on data that only the main thread uses, but that the Wayland library wants to be shareable.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub trait Unpoisoned<T> {
    /// Locks it. A panic of the last holder's is no reason for another.
    fn locked(&self) -> MutexGuard<'_, T>;
}

impl<T> Unpoisoned<T> for Mutex<T> {
    fn locked(&self) -> MutexGuard<'_, T> {
        self.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
