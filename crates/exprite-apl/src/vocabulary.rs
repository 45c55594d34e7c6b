//! The names that APL itself defines.

/// How many children a type of component takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Children {
    None,
    One,
    Many,
    /// Many, which have an `ordinal` if the component is `numbered`.
    Numberable,
}

/// A built-in type of component.
pub(crate) struct ComponentType {
    pub name: &'static str,
    pub children: Children,
    /// Its properties that are colours, besides `shadowColor`.
    colors: &'static [&'static str],
    /// The properties that it cannot do without. Their plurals do as well.
    pub required: &'static [&'static str],
}

impl ComponentType {
    /// What stands in for a layout of a missing package.
    pub const UNKNOWN: Self = Self::new("", Children::None);

    const fn new(name: &'static str, children: Children) -> Self {
        Self { name, children, colors: &[], required: &[] }
    }

    const fn with_colors(self, colors: &'static [&'static str]) -> Self {
        Self { colors, ..self }
    }

    const fn requiring(self, required: &'static [&'static str]) -> Self {
        Self { required, ..self }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        COMPONENT_TYPES.iter().find(|built_in| built_in.name == name)
    }

    pub fn is_color(&self, property: &str) -> bool {
        property == "shadowColor" || self.colors.contains(&property)
    }
}

pub(crate) static COMPONENT_TYPES: [ComponentType; 14] = [
    ComponentType::new("Text", Children::None).with_colors(&["color"]),
    ComponentType::new("Container", Children::Numberable),
    ComponentType::new("Image", Children::None).with_colors(&["overlayColor"]),
    ComponentType::new("Frame", Children::One).with_colors(&["backgroundColor", "borderColor"]),
    ComponentType::new("TouchWrapper", Children::One),
    ComponentType::new("VectorGraphic", Children::None),
    ComponentType::new("Sequence", Children::Numberable),
    ComponentType::new("ScrollView", Children::One),
    ComponentType::new("Pager", Children::Many),
    ComponentType::new("Video", Children::None),
    ComponentType::new("FlexSequence", Children::Numberable),
    ComponentType::new("GridSequence", Children::Numberable)
        .requiring(&["childWidth", "childHeight"]),
    ComponentType::new("Host", Children::One).requiring(&["source"]),
    ComponentType::new("EditText", Children::None).with_colors(&[
        "color",
        "borderColor",
        "highlightColor",
        "hintColor",
    ]),
];

const COMMANDS: [&str; 25] = [
    "AnimateItem",
    "AutoPage",
    "ClearFocus",
    "ControlMedia",
    "Finish",
    "Idle",
    "ImportPackage",
    "InsertItem",
    "Log",
    "OpenURL",
    "Parallel",
    "PlayMedia",
    "Reinflate",
    "RemoveItem",
    "Scroll",
    "ScrollToComponent",
    "ScrollToIndex",
    "Select",
    "SendEvent",
    "Sequential",
    "SetFocus",
    "SetPage",
    "SetValue",
    "SpeakItem",
    "SpeakList",
];

/// The fields of a style's `state`.
pub(crate) const STATES: [&str; 7] =
    ["checked", "disabled", "focused", "hover", "karaoke", "karaokeTarget", "pressed"];

pub(crate) fn is_command(type_name: &str) -> bool {
    COMMANDS.contains(&type_name)
}

/// Whether `property` holds commands, which a device evaluates only when they run.
pub(crate) fn is_handler(property: &str) -> bool {
    let event = property.strip_prefix("on").or_else(|| property.strip_prefix("handle"));
    event.is_some_and(|event| event.starts_with(|c: char| c.is_ascii_uppercase()))
        || matches!(property, "gesture" | "gestures" | "action" | "actions")
}

/// Whether `property` is read only from a component's own definition, to make its scope and children.
pub(crate) fn is_structural(property: &str) -> bool {
    matches!(property, "bind" | "data" | "item" | "items" | "firstItem" | "lastItem")
}
