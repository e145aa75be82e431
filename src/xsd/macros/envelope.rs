//! The root and the header of each release.

/// What a release's module holds besides the schema's declarations and the root.
macro_rules! release {
    ($release:ident) => {
        #[doc(no_inline)]
        pub use crate::typed::{Binary, Logical, Nillable, Number};
        #[doc(no_inline)]
        pub use crate::xsd::{AggregateType, Child, HexBinary, Id, List, Reference, Rows, Tree, Wrapper, XsiType};

        const FAMILY: Family =
            Family { release: Release::$release, settle, entities: || Box::new(Vec::<Entity>::new()) };

        fn settle(values: Built) -> Built {
            Box::new(Entity::from_built(values)).into_built()
        }

        structure! {
            /// The header. The XSD has room for one of each element, but files repeat those that are lists in SPF.
            pub struct Header {
                /// `name`
                name: Option<String>,
                /// `time_stamp`
                time_stamp: Option<String>,
                /// `author`
                author: Vec<String>,
                /// `organization`
                organization: Vec<String>,
                /// `preprocessor_version`
                preprocessor_version: Option<String>,
                /// `originating_system`
                originating_system: Option<String>,
                /// `authorization`
                authorization: Option<String>,
                /// `documentation`
                documentation: Vec<String>,
            }
            family = FAMILY;
            kind = Kind::Header;
        }
    };
}

/// The root, which has these fields after those that all releases share.
macro_rules! root {
    ($(#$meta:tt)* pub struct IfcXml { $($(#$about:tt)* $field:ident: $ty:ty,)* }) => {
        $(#$meta)*
        ///
        /// [`Default`] gives an empty document in the release's own namespace.
        #[derive(Clone, Debug, PartialEq)]
        pub struct IfcXml {
            /// The namespace of the instances. It is empty if they have none.
            pub namespace: String,
            /// The other prefixes that the document declares, each with its URI. Those that it needs are added when it
            /// is written.
            pub prefixes: std::collections::BTreeMap<String, String>,
            /// `xsi:schemaLocation`: namespaces and the addresses of their XSDs, by turns.
            pub schema_location: Option<Vec<String>>,
            /// `xsi:noNamespaceSchemaLocation`
            pub no_namespace_schema_location: Option<String>,
            $($(#$about)* pub $field: $ty,)*
        }

        impl Default for IfcXml {
            fn default() -> Self {
                Self {
                    namespace: crate::schema::xml::namespace(FAMILY.release).to_owned(),
                    prefixes: Default::default(),
                    schema_location: None,
                    no_namespace_schema_location: None,
                    $($field: Blank::BLANK,)*
                }
            }
        }

        node!([] IfcXml, IfcXml { schema_location no_namespace_schema_location $($field)* }, FAMILY, Kind::Root);

        impl IfcXml {
            /// The model that the document describes, for SPF, our JSON and every job.
            ///
            /// It is the model that reading the document's text would give, with the same
            /// [warnings](crate::Model::warnings), such as for a `ref` that nothing has as its `id`.
            pub fn to_model(&self) -> crate::base::Result<crate::model::Model> {
                crate::xsd::to_model::to_model(self.document())
            }

            /// The model as a flat document, and a warning for each value that the XSD has no place for.
            ///
            /// It is an error only if the model is of another release.
            pub fn from_model(model: &crate::model::Model) -> crate::base::Result<(Self, Vec<crate::base::Warning>)> {
                let (root, namespaces, warnings) = crate::xsd::from_model::from_model(FAMILY, model)?;
                Ok((Self::with(root, namespaces), warnings))
            }

            fn with(root: Built, namespaces: crate::xsd::namespaces::Namespaces) -> Self {
                Self { namespace: namespaces.namespace, prefixes: namespaces.prefixes, ..Self::from_built(root) }
            }

            fn document(&self) -> ser::Document<'_> {
                ser::Document { root: self, namespace: &self.namespace, prefixes: &self.prefixes }
            }
        }

        impl serde::Serialize for IfcXml {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.document().serialize(serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for IfcXml {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                de::document(FAMILY, deserializer).map(|(root, namespaces)| Self::with(root, namespaces))
            }
        }

        impl schemars::JsonSchema for IfcXml {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                "IfcXml".into()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                json_schema::alone(generator, FAMILY, Place::Part(Kind::Root))
            }
        }
    };
}

/// The root from IFC4 on.
macro_rules! envelope {
    () => {
        root! {
            /// A whole document: the element `ifcXML`.
            pub struct IfcXml {
                /// `id`
                id: Option<Id>,
                /// `express`
                express: Option<Vec<String>>,
                /// `configuration`
                configuration: Option<Vec<String>>,
                /// `header`
                header: Option<Header>,
                /// The instances at the top level.
                entities: Vec<Entity>,
            }
        }
    };
}

/// The root of IFC2X3, and the element that holds its instances.
macro_rules! old_envelope {
    () => {
        root! {
            /// A whole document: the element `ex:iso_10303_28`.
            pub struct IfcXml {
                /// `version`, which the XSD demands. Files have `2.0`.
                version: Option<String>,
                /// `ex:iso_10303_28_header`
                header: Option<Header>,
                /// `uos`
                uos: Option<Uos>,
            }
        }

        structure! {
            /// The element `uos`, a unit of serialization, which holds the instances.
            pub struct Uos {
                /// `id`, which the XSD demands.
                id: Option<Id>,
                /// `express`
                express: Option<Vec<String>>,
                /// `configuration`
                configuration: Option<Vec<String>>,
                /// `schemaLocation`
                schema_location: Option<Vec<String>>,
                /// `xsi:schemaLocation`. serde sees no prefixes, so a `schemaLocation` is taken for this one if it starts
                /// with a namespace of IFC and an address.
                xsi_schema_location: Option<Vec<String>>,
                /// `edo`
                edo: Option<String>,
                /// `description`
                description: Option<String>,
                /// The instances at the top level.
                entities: Vec<Entity>,
            }
            family = FAMILY;
            kind = Kind::Uos;
        }
    };
}

pub(crate) use {envelope, old_envelope, release, root};
