//! A model that is read and changed through typed values.

use super::codec::Object;
use super::referrers::Referrers;
use super::{Entity, Inverse, Ref, ReleaseMarker, glue};
use crate::base::{Category, Error, Format, Location, Result, Warning};
use crate::model::{FreshIds, Header, Instance, Model, Tape, is_label};
use hashbrown::HashSet;
use std::{fmt, marker::PhantomData, path::Path, str::FromStr, sync::OnceLock};

/// A [`Model`] of the release `R`, seen through that release's types. Each release's module has an alias for it.
///
/// An instance becomes a typed value only when it is asked for. One that does not fit its type fails alone, and
/// is saved as it was found.
#[derive(Clone)]
pub struct Document<R> {
    pub(super) store: Store,
    release: PhantomData<fn() -> R>,
}

/// All of a document that does not depend on its types.
#[derive(Clone)]
pub(super) struct Store {
    pub model: Model,
    fresh: Option<FreshIds>,
    referrers: OnceLock<Referrers>,
    labels: HashSet<Box<str>>,
}

impl Store {
    pub fn find(&self, id: u64) -> Result<Instance<'_>> {
        self.model.get(id).ok_or_else(|| {
            let location = Location { file: self.model.file.clone(), ..Location::default() };
            Error::new(Category::Data, format!("there is no instance #{id}")).at(location)
        })
    }

    pub fn referrers(&self, id: u64) -> impl Iterator<Item = (Instance<'_>, usize)> {
        self.referrers.get_or_init(|| Referrers::new(&self.model)).of(&self.model, id)
    }

    pub fn fresh_id(&mut self) -> u64 {
        self.fresh.get_or_insert_with(|| self.model.fresh_ids()).take()
    }

    pub fn put(&mut self, id: u64, kind: u16, body: &Tape) {
        let index = self.model.put(id, kind, body);
        if let Some(fresh) = &mut self.fresh {
            fresh.reserve(id);
            body.value().references(&mut |id| fresh.reserve(id));
        }
        self.referrers.get_mut().into_iter().for_each(|referrers| referrers.add(index, self.model.at(index)));
    }

    fn put_object(&mut self, id: u64, object: &dyn Object) {
        let parts = object.parts();
        self.put(id, parts.entity.index, &parts.encode());
        // A copy of a labelled instance must not take its label.
        if let Some(label) =
            parts.identity.xml_id.as_deref().filter(|label| is_label(label) && !self.labels.contains(*label))
        {
            self.labels.insert(label.into());
            self.model.labels.insert(id, label.into()).into_iter().for_each(|old| _ = self.labels.remove(&old));
        }
    }

    pub fn remove(&mut self, id: u64) -> Result<()> {
        self.find(id)?;
        if let Some((referrer, position)) = self.referrers(id).find(|(referrer, _)| referrer.id() != id) {
            let message = format!("#{id} cannot be removed while this refers to it");
            return Err(Error::new(Category::Data, message).at(referrer.location_of(position)));
        }
        // The id stays taken, so that a reference which is still held does not come to mean another instance.
        self.fresh.get_or_insert_with(|| self.model.fresh_ids());
        self.model.index.get(id).into_iter().for_each(|index| self.model.discard(index));
        self.model.index.set(id, None);
        self.model.labels.remove(&id).into_iter().for_each(|label| _ = self.labels.remove(&label));
        Ok(())
    }
}

impl<R: ReleaseMarker> Document<R> {
    /// An empty document.
    pub fn new() -> Self {
        Self::wrap(Model::new(R::RELEASE))
    }

    fn wrap(model: Model) -> Self {
        let labels = model.labels.values().cloned().collect();
        Self { store: Store { model, fresh: None, referrers: OnceLock::new(), labels }, release: PhantomData }
    }

    /// Reads a file in any format. For other sources or for options, read a [`Model`] and use `try_from`.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        crate::read::from_path(path)?.try_into()
    }

    /// Writes a file in the format of its extension.
    pub fn to_path(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        crate::write::to_path(path, self.model())
    }

    /// Writes the document as text.
    pub fn to_string(&self, format: Format) -> Result<String> {
        crate::write::to_string(self.model(), format)
    }

    /// The model, to write, validate or compare it.
    pub fn model(&self) -> &Model {
        &self.store.model
    }

    /// Gives up the typed view.
    pub fn into_model(self) -> Model {
        self.store.model
    }

    /// Changes the standard fields of the header.
    pub fn set_header(&mut self, header: &Header) {
        self.store.model.set_header(header);
    }

    /// References to the instances that `T` holds, in their order. An enum holds an entity and all its subtypes.
    pub fn references<T: Entity<Release = R>>(&self) -> impl Iterator<Item = Ref<T>> + use<'_, R, T> {
        self.model()
            .instances()
            .filter(|instance| T::holds(instance.record.kind()))
            .map(|instance| Ref::new(instance.id()))
    }

    /// The instances that `T` holds, in their order, each with its reference.
    pub fn iter<T: Entity<Release = R>>(&self) -> impl Iterator<Item = Result<(Ref<T>, T)>> + use<'_, R, T> {
        self.references().map(|reference| Ok((reference, self.get(reference)?)))
    }

    /// Resolves a reference.
    pub fn get<T: Entity<Release = R>>(&self, reference: Ref<T>) -> Result<T> {
        glue::from_instance(self.store.find(reference.id())?)
    }

    /// The reference as one to `T`, if the instance is one.
    pub fn cast<T: Entity<Release = R>>(&self, reference: Ref<impl Entity<Release = R>>) -> Option<Ref<T>> {
        self.model()
            .get(reference.id())
            .filter(|instance| T::holds(instance.record.kind()))
            .map(|instance| Ref::new(instance.id()))
    }

    /// Follows an inverse, such as `AnyIfcProfileDef::HAS_PROPERTIES`. The first call indexes the document.
    pub fn inverse<Owner, Source: Entity<Release = R>>(
        &self,
        owner: impl Into<Ref<Owner>>,
        inverse: Inverse<Owner, Source>,
    ) -> Vec<Ref<Source>> {
        let sources = self
            .store
            .referrers(owner.into().id())
            .filter(|(source, at)| *at == inverse.position && Source::holds(source.record.kind()));
        let mut sources: Vec<_> = sources.map(|(source, _)| Ref::new(source.id())).collect();
        sources.sort_by_key(|source| self.model().index.get(source.id()));
        sources
    }

    /// Adds an instance under a new id.
    pub fn insert<T: Entity<Release = R>>(&mut self, instance: T) -> Ref<T> {
        let id = self.store.fresh_id();
        self.store.put_object(id, &instance);
        Ref::new(id)
    }

    /// Replaces the instance with this id, or adds it at the end if there is none.
    pub fn set<T: Entity<Release = R>>(&mut self, reference: Ref<T>, instance: &T) {
        self.store.put_object(reference.id(), instance);
    }

    /// Changes an instance in place.
    pub fn edit<T: Entity<Release = R>>(&mut self, reference: Ref<T>, change: impl FnOnce(&mut T)) -> Result<()> {
        let mut instance = self.get(reference)?;
        change(&mut instance);
        self.set(reference, &instance);
        Ok(())
    }

    /// Removes an instance. It is an error, which names the referrer, while another instance refers to it.
    pub fn remove<T: Entity<Release = R>>(&mut self, reference: Ref<T>) -> Result<()> {
        self.store.remove(reference.id())
    }
}

impl<R: ReleaseMarker> Default for Document<R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<R: ReleaseMarker> TryFrom<Model> for Document<R> {
    type Error = Error;

    fn try_from(model: Model) -> Result<Self> {
        if model.release() == R::RELEASE {
            return Ok(Self::wrap(model));
        }
        let message = format!("the model is {}, but these types are those of {}", model.release(), R::RELEASE);
        Err(Error::new(Category::Data, message).at(Location { file: model.file, ..Location::default() }))
    }
}

impl<R: ReleaseMarker> FromStr for Document<R> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        crate::read::from_str(text)?.try_into()
    }
}

impl<R> fmt::Debug for Document<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document").field(&self.store.model).finish()
    }
}
