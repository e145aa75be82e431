//! The XML ids that references know. A reference is `Copy`, so it holds a number and the text is kept here.
//!
//! The ids of a document are lent, and freed with it. Any other id is all that its reference knows of the target, and
//! nothing shows when the last copy of a reference is gone. So those stay, up to a limit.

use crate::base::{Category, Error, Result};
use hashbrown::HashMap;
use std::borrow::Cow;
use std::num::NonZeroU32;
use std::sync::{Arc, LazyLock, PoisonError, RwLock, Weak};

/// Where the text of an XML id is.
#[derive(Clone, Copy)]
pub(super) struct Label(NonZeroU32);

/// Set in the number of a lease. Without it, the number is a place among the lasting texts, counted from 1.
const LENT: u32 = 1 << 31;

/// Reading refuses a new lasting id once they take this many bytes.
const LIMIT: usize = 128 << 20;
/// What keeping an id takes besides its text.
const OVERHEAD: usize = 64;

#[derive(Default)]
struct Labels {
    texts: Vec<&'static str>,
    numbers: HashMap<&'static str, Label>,
    size: usize,
    leases: HashMap<NonZeroU32, Weak<Lease>>,
    lease_count: u32,
}

static LABELS: LazyLock<RwLock<Labels>> = LazyLock::new(RwLock::default);

fn with_labels<T>(step: impl FnOnce(&mut Labels) -> T) -> T {
    step(&mut LABELS.write().unwrap_or_else(PoisonError::into_inner))
}

impl Labels {
    fn keep(&mut self, text: &str, limit: usize) -> Option<(&'static str, Label)> {
        if let Some((&text, &label)) = self.numbers.get_key_value(text) {
            return Some((text, label));
        }
        let number = u32::try_from(self.texts.len() + 1).ok().filter(|&number| number < LENT && self.size < limit)?;
        let (text, label): (&'static str, _) = (Box::leak(text.into()), Label(NonZeroU32::new(number)?));
        self.texts.push(text);
        self.numbers.insert(text, label);
        self.size += text.len() + OVERHEAD;
        Some((text, label))
    }
}

impl Label {
    /// An id that the program names itself.
    pub fn lasting(text: &str) -> Option<Self> {
        with_labels(|labels| labels.keep(text, usize::MAX)).map(|(_, label)| label)
    }

    /// An id that input names.
    pub fn read(text: &str) -> Result<Self> {
        let kept = with_labels(|labels| labels.keep(text, LIMIT));
        kept.map(|(_, label)| label).ok_or_else(|| {
            let problem = format!("references outside a document have named {} MiB of XML ids", LIMIT >> 20);
            Error::new(Category::Limit, problem).advice("; a `Document` and the `xsd` models free theirs")
        })
    }

    /// The text, if it stays to the end of the program.
    pub fn lasting_text(self) -> Option<&'static str> {
        let index = (self.0.get() < LENT).then(|| self.0.get() as usize - 1)?;
        Some(LABELS.read().unwrap_or_else(PoisonError::into_inner).texts[index])
    }

    /// The XML id of the instance with this id. It is `None` once its lease has ended.
    pub fn text(self, id: u64) -> Option<Cow<'static, str>> {
        if let Some(text) = self.lasting_text() {
            return Some(text.into());
        }
        // The lock is given up first, since dropping the lease takes it again.
        let lease = LABELS.read().unwrap_or_else(PoisonError::into_inner).leases.get(&self.0)?.clone();
        Some(lease.upgrade()?.texts.read().unwrap_or_else(PoisonError::into_inner).get(&id)?.to_string().into())
    }
}

/// The XML ids that a document has given to references. It and the instances taken from it keep them alive.
pub struct Lease {
    number: NonZeroU32,
    texts: RwLock<HashMap<u64, Box<str>>>,
}

impl Lease {
    pub(super) fn new() -> Arc<Self> {
        with_labels(|labels| {
            let number = loop {
                labels.lease_count = labels.lease_count.wrapping_add(1);
                let number = NonZeroU32::new(labels.lease_count | LENT);
                if let Some(number) = number.filter(|number| !labels.leases.contains_key(number)) {
                    break number;
                }
            };
            let lease = Arc::new(Self { number, texts: RwLock::default() });
            labels.leases.insert(number, Arc::downgrade(&lease));
            lease
        })
    }

    pub(super) fn lend(&self, id: u64, text: &str) -> Label {
        let mut texts = self.texts.write().unwrap_or_else(PoisonError::into_inner);
        if texts.get(&id).is_none_or(|known| **known != *text) {
            texts.insert(id, text.into());
        }
        Label(self.number)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        with_labels(|labels| labels.leases.remove(&self.number));
    }
}

#[test]
fn lent_ids_end_with_their_lease_and_read_ones_at_the_limit() {
    let lease = Lease::new();
    let label = lease.lend(7, "wall");
    assert_eq!((label.text(7).as_deref(), label.lasting_text()), (Some("wall"), None));
    drop(lease);
    assert!(label.text(7).is_none() && !with_labels(|labels| labels.leases.contains_key(&label.0)));

    let mut labels = Labels::default();
    assert!(labels.keep("a", 10).is_some() && labels.keep("b", 10).is_none() && labels.keep("a", 10).is_some());
}
