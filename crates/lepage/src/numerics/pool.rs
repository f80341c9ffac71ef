//! A list whose entries keep their memory when it is cleared.

use std::ops::{Deref, DerefMut};

#[derive(Default)]
pub struct Pool<T> {
    entries: Vec<T>,
    len: usize,
}

impl<T: Default> Pool<T> {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Adds an entry, which holds whatever it held before.
    pub fn grow(&mut self) -> &mut T {
        self.len += 1;
        self.entries.resize_with(self.entries.len().max(self.len), T::default);
        &mut self.entries[self.len - 1]
    }
}

impl<T> Deref for Pool<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.entries[..self.len]
    }
}

impl<T> DerefMut for Pool<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.entries[..self.len]
    }
}
