//! The names that APL itself defines.

mod properties;

pub(crate) use properties::Holds;

use crate::definition::Properties;
use properties::*;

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
    /// Its properties, besides those that every component has.
    groups: &'static [Group],
    /// The properties that it cannot do without. Their plurals do as well.
    required: &'static [&'static str],
}

impl ComponentType {
    /// What stands in for a layout of a missing package.
    pub const UNKNOWN: Self = Self::new("", Children::None, &[]);

    const fn new(name: &'static str, children: Children, groups: &'static [Group]) -> Self {
        Self { name, children, groups, required: &[] }
    }

    const fn requiring(self, required: &'static [&'static str]) -> Self {
        Self { required, ..self }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        COMPONENT_TYPES.iter().find(|built_in| built_in.name == name)
    }

    /// Each of its properties, with what that holds.
    pub fn properties(&self) -> impl Iterator<Item = (&'static str, Holds)> + use<> {
        let structure = match self.children {
            Children::None => &[],
            Children::One => ONE_CHILD,
            Children::Many | Children::Numberable => MANY_CHILDREN,
        };
        let rows = self.groups.iter().copied().chain([structure, COMMON, OF_A_CHILD]).flatten();
        rows.flat_map(|&(names, holds)| names.iter().map(move |&name| (name, holds)))
    }

    pub fn property(&self, name: &str) -> Option<Holds> {
        self.properties().find(|&(own, _)| own == name).map(|(_, holds)| holds)
    }

    /// As [`property`](Self::property) for one that has colours, and quicker.
    pub fn colors_in(&self, name: &str) -> Option<Holds> {
        let mut rows = self.groups.iter().copied().chain([COMMON]).flatten();
        let has_colors = |holds| matches!(holds, Holds::Color | Holds::Fill | Holds::Gradients);
        rows.find(|&&(names, holds)| has_colors(holds) && names.contains(&name))
            .map(|&(_, holds)| holds)
    }

    /// A required property that is not among `properties`.
    pub fn lacking(&self, properties: &Properties<'_>) -> Option<&'static str> {
        let has =
            |name| properties.contains_key(name) || properties.contains_key(&*format!("{name}s"));
        self.required.iter().copied().find(|&name| !has(name))
    }
}

pub(crate) static COMPONENT_TYPES: [ComponentType; 14] = [
    ComponentType::new("Text", Children::None, &[TEXT, FONT]),
    ComponentType::new("Container", Children::Numberable, &[CONTAINER]),
    ComponentType::new("Image", Children::None, &[IMAGE, PICTURE]),
    ComponentType::new("Frame", Children::One, &[FRAME, BORDER]),
    ComponentType::new("TouchWrapper", Children::One, &[TOUCHABLE, ACTIONABLE]),
    ComponentType::new("VectorGraphic", Children::None, &[GRAPHIC, PICTURE, TOUCHABLE, ACTIONABLE]),
    ComponentType::new("Sequence", Children::Numberable, &[SEQUENCE, SCROLLABLE, ACTIONABLE]),
    ComponentType::new("ScrollView", Children::One, &[SCROLLABLE, ACTIONABLE]),
    ComponentType::new("Pager", Children::Many, &[PAGER, ACTIONABLE]),
    ComponentType::new("Video", Children::None, &[VIDEO]),
    ComponentType::new(
        "FlexSequence",
        Children::Numberable,
        &[FLEX, SEQUENCE, SCROLLABLE, ACTIONABLE],
    ),
    ComponentType::new(
        "GridSequence",
        Children::Numberable,
        &[GRID, SEQUENCE, SCROLLABLE, ACTIONABLE],
    )
    .requiring(&["childWidth", "childHeight"]),
    ComponentType::new("Host", Children::One, &[HOST, ACTIONABLE]).requiring(&["source"]),
    ComponentType::new("EditText", Children::None, &[EDIT_TEXT, FONT, BORDER, ACTIONABLE]),
];

/// The properties of all types. One name may come several times.
pub(crate) fn all_properties() -> impl Iterator<Item = (&'static str, Holds)> {
    COMPONENT_TYPES.iter().flat_map(ComponentType::properties)
}

pub(crate) const COMMANDS: [&str; 27] = [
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
    "SetState",
    "SetValue",
    "SpeakItem",
    "SpeakList",
    "sendEvent",
];

/// The names that a list gives its children.
pub(crate) const LIST_NAMES: [&str; 5] = ["index", "length", "data", "dataIndex", "ordinal"];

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

/// Whether the field `key` of a gradient or a filter holds colours.
pub(crate) fn is_color_key(key: &str) -> bool {
    matches!(key, "color" | "colorRange")
}
