//! A model that is read and changed through typed values.

use super::codec::Targets;
use super::reference::Target;
use super::store::Store;
use super::{Entity, Inverse, Ref, ReleaseMarker, fragment, glue};
use crate::base::{Category, Error, Format, Location, Result, Warning};
use crate::model::{Header, Model};
use std::{fmt, marker::PhantomData, path::Path, str::FromStr};

/// A [`Model`] of the release `R`, seen through that release's types. Each release's module has an alias for it.
///
/// An instance becomes a typed value only when it is asked for. One that does not fit its type fails alone, and
/// is saved as it was found.
#[derive(Clone)]
pub struct Document<R> {
    pub(super) store: Store,
    release: PhantomData<fn() -> R>,
}

impl<R: ReleaseMarker> Document<R> {
    /// An empty document.
    pub fn new() -> Self {
        Self::wrap(Model::new(R::RELEASE))
    }

    fn wrap(model: Model) -> Self {
        Self { store: Store::new(model), release: PhantomData }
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
        &self.store.state().model
    }

    /// Gives up the typed view.
    pub fn into_model(self) -> Model {
        self.store.into_model()
    }

    /// Changes the standard fields of the header.
    pub fn set_header(&mut self, header: &Header) {
        self.store.state_mut().model.set_header(header);
    }

    /// References to the instances that `T` holds, in their order. An enum holds an entity and all its subtypes.
    pub fn references<T: Entity<Release = R>>(&self) -> impl Iterator<Item = Ref<T>> + use<'_, R, T> {
        self.model()
            .instances()
            .filter(|instance| T::holds(instance.record.kind()))
            .map(|instance| Ref::to(instance.model.target(instance.id())))
    }

    /// The instances that `T` holds, in their order, each with its reference.
    pub fn iter<T: Entity<Release = R>>(&self) -> impl Iterator<Item = Result<(Ref<T>, T)>> + use<'_, R, T> {
        self.references().map(|reference| Ok((reference, self.get(reference)?)))
    }

    /// Resolves a reference. It is an error, which names the attribute, if a value does not fit its field.
    pub fn get<T: Entity<Release = R>>(&self, reference: Ref<T>) -> Result<T> {
        self.store.look(reference.0, |state, id| glue::from_instance(state.model.by_id(id)?, &state.model, false))
    }

    /// Resolves a reference to an instance that may have values which do not fit their fields.
    ///
    /// Such a field holds a stand-in, such as NaN, and [`Entity::misfits`] names it. The value that was found is written
    /// back until the field changes, or until [`Identity::forget_misfits`](super::Identity::forget_misfits).
    pub fn get_lenient<T: Entity<Release = R>>(&self, reference: Ref<T>) -> Result<T> {
        self.store.look(reference.0, |state, id| glue::from_instance(state.model.by_id(id)?, &state.model, true))
    }

    /// The reference as one to `T`, if the instance is one.
    pub fn cast<T: Entity<Release = R>>(&self, reference: Ref<impl Entity<Release = R>>) -> Option<Ref<T>> {
        let target = self.store.look(reference.0, |state, id| state.model.target(id));
        target.kind.is_some_and(T::holds).then(|| Ref::to(target))
    }

    /// Follows an inverse, such as `AnyIfcProfileDef::HAS_PROPERTIES`. The first call indexes the document.
    pub fn inverse<Owner, Source: Entity<Release = R>>(
        &self,
        owner: impl Into<Ref<Owner>>,
        inverse: Inverse<Owner, Source>,
    ) -> Vec<Ref<Source>> {
        let state = self.store.state();
        let referrers = state.model.inverse_referrers(state.resolve(owner.into().0));
        let sources = referrers.filter(|(source, at)| *at == inverse.position && Source::holds(source.record.kind()));
        sources.map(|(source, _)| Ref::to(state.model.target(source.id()))).collect()
    }

    /// Writes a value as an ifcXML element, in which each reference has the entity and XML id of its target here.
    pub fn to_xml(&self, instance: &impl Entity<Release = R>) -> String {
        let state = self.store.state();
        let look_up = |target: Target| {
            let known = state.model.target(state.resolve(target));
            target.of_kind(known.kind.or(target.kind)).labelled(known.label())
        };
        fragment::to_xml(&instance.parts(), Some(&look_up))
    }

    /// Adds an instance under a new id. It keeps its XML id, unless another instance has that.
    pub fn insert<T: Entity<Release = R>>(&mut self, instance: T) -> Ref<T> {
        let (state, _) = self.store.unsettled();
        let id = state.id_for(instance.parts().identity.xml_id.as_deref());
        state.put(id, &instance);
        Ref::to(state.model.target(id))
    }

    /// Replaces the instance with this id, or adds it at the end if there is none.
    pub fn set<T: Entity<Release = R>>(&mut self, reference: Ref<T>, instance: &T) {
        let (state, open) = self.store.unsettled();
        let id = state.reserve(reference.0);
        open.remove(&id);
        state.put(id, instance);
    }

    /// Changes an instance in place. It is read as by [`get_lenient`](Self::get_lenient), so this can repair it.
    ///
    /// Repeated edits of one instance take no time for its size, so n appends to a list cost O(n). An XML id that is
    /// taken or unusable is an error; the other changes then hold.
    pub fn edit<T: Entity<Release = R>>(&mut self, reference: Ref<T>, change: impl FnOnce(&mut T)) -> Result<()> {
        self.store.edit(reference.0, change)
    }

    /// Removes an instance. It is an error, which names the referrer, while another instance refers to it.
    pub fn remove<T: Entity<Release = R>>(&mut self, reference: Ref<T>) -> Result<()> {
        let state = self.store.state_mut();
        let id = state.resolve(reference.0);
        glue::expect::<T>(state.model.by_id(id)?)?;
        state.remove(id)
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
        f.debug_tuple("Document").field(&self.store.state().model).finish()
    }
}
