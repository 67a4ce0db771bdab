//! A cache with one value for each type.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The value for the type `T` is kept in a `OnceLock<Arc<T>>`.
#[derive(Debug, Default)]
pub struct Cache(Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

/// A clone is empty, because rules are cloned only in order to be changed.
impl Clone for Cache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Cache {
    /// Returns the value of type `T`, and calls `compute` if there is none yet. `compute` may ask
    /// this cache for values of other types.
    pub fn get<T: Any + Send + Sync>(&self, compute: impl FnOnce() -> T) -> Arc<T> {
        let slot = {
            let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let empty = || Arc::new(OnceLock::<Arc<T>>::new()) as Arc<dyn Any + Send + Sync>;
            Arc::clone(slots.entry(TypeId::of::<T>()).or_insert_with(empty))
        };
        let slot: &OnceLock<Arc<T>> = slot.downcast_ref().expect("a slot has the type of its key");
        Arc::clone(slot.get_or_init(|| Arc::new(compute())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_type_is_computed_once_and_may_use_another() {
        let cache = Cache::default();
        assert_eq!(*cache.get(|| cache.get(|| 7u8).to_string()), "7");
        assert_eq!(*cache.get(|| 8u8), 7);
        assert_eq!(*cache.get(String::new), "7");
    }
}
