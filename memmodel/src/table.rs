//! Typed handles, and the tables they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// The position of an entry in a [`Table`].
pub trait Handle: Copy {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares a [`Handle`] type.
#[macro_export]
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $crate::Handle for $name {
            fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

/// A list that only grows, so its handles stay valid.
#[derive(Clone, Debug)]
pub struct Table<H, T> {
    entries: Vec<T>,
    handle: PhantomData<H>,
}

impl<H, T> Default for Table<H, T> {
    fn default() -> Self {
        Self { entries: Vec::new(), handle: PhantomData }
    }
}

impl<H: Handle, T> Table<H, T> {
    pub fn push(&mut self, entry: T) -> H {
        self.entries.push(entry);
        H::from_index(self.entries.len() - 1)
    }

    /// The handle that the next `push` returns.
    pub fn next_handle(&self) -> H {
        H::from_index(self.entries.len())
    }

    pub fn get(&self, handle: H) -> Option<&T> {
        self.entries.get(handle.index())
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (H, &T)> {
        self.entries.iter().enumerate().map(|(index, entry)| (H::from_index(index), entry))
    }
}

impl<H: Handle, T> Index<H> for Table<H, T> {
    type Output = T;
    fn index(&self, handle: H) -> &T {
        &self.entries[handle.index()]
    }
}

impl<H: Handle, T> IndexMut<H> for Table<H, T> {
    fn index_mut(&mut self, handle: H) -> &mut T {
        &mut self.entries[handle.index()]
    }
}
