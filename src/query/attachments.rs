//! The instances that add to another by referring to it, such as a style to a solid. They come and go with it.

use crate::model::Instance;

/// Each such entity, with the attribute for what it is attached to.
pub(crate) const ATTACHMENTS: [(&str, &str); 15] = [
    ("IfcStyledItem", "Item"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcResourceApprovalRelationship", "RelatedResourceObjects"),
    ("IfcResourceConstraintRelationship", "RelatedResourceObjects"),
    ("IfcCoordinateOperation", "SourceCRS"),
    ("IfcWellKnownText", "CoordinateReferenceSystem"),
];

/// Whether the instance is attached to what it has at this position.
pub(crate) fn is_attachment(instance: Instance<'_>, position: usize) -> bool {
    let name = instance.location_of(position).attribute;
    let is_definition = name == Some("RelatedPropertySets");
    is_definition || ATTACHMENTS.iter().any(|&(entity, attribute)| name == Some(attribute) && instance.is_a(entity))
}
