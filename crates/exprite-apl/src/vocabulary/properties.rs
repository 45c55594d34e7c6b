//! The properties of APL's components, as apl-core-library 2024.3 reads them.

use Holds::{Any, Color, Fill, Gradients, OneOf};

/// What a property holds, as far as a check or a conversion cares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    Any,
    Color,
    /// A colour or a gradient.
    Fill,
    /// Gradients or filters, which have colours in them.
    Gradients,
    /// One of these words. A device takes the default for any other.
    OneOf(&'static [&'static str]),
}

/// Properties that several types may share.
pub(super) type Group = &'static [(&'static [&'static str], Holds)];

const ALIGNMENTS: Holds = OneOf(&["stretch", "center", "start", "end", "baseline", "auto"]);
const DIRECTIONS: Holds = OneOf(&["horizontal", "vertical"]);
const FONT_STYLES: Holds = OneOf(&["normal", "italic"]);
const FONT_WEIGHTS: Holds =
    OneOf(&["normal", "bold", "100", "200", "300", "400", "500", "600", "700", "800", "900"]);

pub(super) const COMMON: Group = &[
    (&["id", "bind", "style", "description"], Any),
    (&["checked", "disabled", "inheritParentState"], Any),
    (&["width", "minWidth", "maxWidth"], Any),
    (&["height", "minHeight", "maxHeight"], Any),
    (&["padding", "paddingStart", "paddingEnd"], Any),
    (&["paddingLeft", "paddingRight", "paddingTop", "paddingBottom"], Any),
    (&["opacity", "transform", "preserve", "speech"], Any),
    (&["accessibilityLabel", "action", "actions", "entity", "entities"], Any),
    (&["shadowHorizontalOffset", "shadowVerticalOffset", "shadowRadius"], Any),
    (&["onMount", "onLayout", "onChildrenChanged", "onSpeechMark"], Any),
    (&["onCursorEnter", "onCursorExit", "onCursorMove"], Any),
    (&["handleTick", "handleVisibilityChange"], Any),
    (&["shadowColor"], Color),
    (&["display"], OneOf(&["normal", "invisible", "none"])),
    (&["layoutDirection"], OneOf(&["inherit", "LTR", "RTL"])),
    (&["pointerEvents"], OneOf(&["auto", "none"])),
    (&["role"], ROLES),
];

#[rustfmt::skip]
const ROLES: Holds = OneOf(&[
    "none", "adjustable", "alert", "button", "checkbox", "combobox", "header", "image",
    "imagebutton", "keyboardkey", "link", "list", "listitem", "menu", "menubar", "menuitem",
    "progressbar", "radio", "radiogroup", "scrollbar", "search", "spinbutton", "summary", "switch",
    "tab", "tablist", "text", "timer", "toolbar",
]);

/// What a container or a sequence reads of its children.
pub(super) const OF_A_CHILD: Group = &[
    (&["left", "right", "top", "bottom", "start", "end"], Any),
    (&["grow", "shrink", "spacing"], Any),
    (&["alignSelf"], ALIGNMENTS),
    (&["numbering"], OneOf(&["normal", "skip", "reset"])),
    (&["position"], OneOf(&["absolute", "relative", "sticky"])),
];

pub(super) const ONE_CHILD: Group = &[(&["item", "items"], Any)];

pub(super) const MANY_CHILDREN: Group =
    &[(&["item", "items", "firstItem", "lastItem", "data"], Any)];

pub(super) const ACTIONABLE: Group = &[
    (&["onBlur", "onFocus", "handleKeyDown", "handleKeyUp"], Any),
    (&["nextFocusDown", "nextFocusUp", "nextFocusLeft", "nextFocusRight", "nextFocusForward"], Any),
];

pub(super) const TOUCHABLE: Group = &[
    (&["onCancel", "onDown", "onMove", "onPress", "onUp", "gesture", "gestures"], Any),
    (&["accessibilityAdjustableRange", "accessibilityAdjustableValue"], Any),
];

pub(super) const SCROLLABLE: Group = &[(&["onScroll", "scrollOffset", "scrollPercent"], Any)];

pub(super) const CONTAINER: Group = &[
    (&["numbered"], Any),
    (&["alignItems"], ALIGNMENTS),
    (
        &["direction"],
        OneOf(&["column", "row", "columnReverse", "column-reverse", "rowReverse", "row-reverse"]),
    ),
    (
        &["justifyContent"],
        OneOf(&[
            "start",
            "end",
            "center",
            "spaceBetween",
            "space-between",
            "spaceAround",
            "space-around",
        ]),
    ),
    (&["wrap"], OneOf(&["noWrap", "nowrap", "no-wrap", "wrap", "wrapReverse", "wrap-reverse"])),
];

pub(super) const SEQUENCE: Group = &[
    (&["numbered", "centerId", "centerIndex", "firstId", "firstIndex"], Any),
    (&["scrollDirection"], DIRECTIONS),
    (
        &["snap"],
        OneOf(&[
            "none",
            "start",
            "center",
            "end",
            "forceStart",
            "force-start",
            "forceCenter",
            "force-center",
            "forceEnd",
            "force-end",
        ]),
    ),
];

pub(super) const FLEX: Group = &[(&["alignItems"], OneOf(&["center", "start", "end"]))];

pub(super) const GRID: Group =
    &[(&["childWidth", "childWidths", "childHeight", "childHeights"], Any)];

pub(super) const PAGER: Group = &[
    (&["initialPage", "pageId", "pageIndex", "handlePageMove", "onPageChanged"], Any),
    (&["navigation"], OneOf(&["normal", "none", "wrap", "forwardOnly", "forward-only"])),
    (&["pageDirection"], DIRECTIONS),
];

pub(super) const FONT: Group = &[
    (&["text", "lang", "fontFamily", "fontSize"], Any),
    (&["color"], Color),
    (&["fontStyle"], FONT_STYLES),
    (&["fontWeight"], FONT_WEIGHTS),
];

pub(super) const TEXT: Group = &[
    (&["letterSpacing", "lineHeight", "maxLines", "onTextLayout"], Any),
    (&["textAlign"], OneOf(&["auto", "left", "center", "right", "start", "end"])),
    (&["textAlignVertical"], OneOf(&["auto", "top", "center", "bottom"])),
];

pub(super) const EDIT_TEXT: Group = &[
    (&["hint", "maxLength", "secureInput", "selectOnFocus", "size", "validCharacters"], Any),
    (&["onSubmit", "onTextChange"], Any),
    (&["highlightColor", "hintColor"], Color),
    (&["hintStyle"], FONT_STYLES),
    (&["hintWeight"], FONT_WEIGHTS),
    (
        &["keyboardType"],
        OneOf(&["decimalPad", "emailAddress", "normal", "numberPad", "phonePad", "url"]),
    ),
    (&["submitKeyType"], OneOf(&["done", "go", "next", "search", "send"])),
];

pub(super) const BORDER: Group =
    &[(&["borderWidth", "borderStrokeWidth"], Any), (&["borderColor"], Color)];

pub(super) const FRAME: Group = &[
    (&["borderRadius", "borderTopLeftRadius", "borderTopRightRadius"], Any),
    (&["borderBottomLeftRadius", "borderBottomRightRadius"], Any),
    (&["backgroundColor"], Color),
    (&["background"], Fill),
];

pub(super) const PICTURE: Group =
    &[(&["source", "sources", "onFail", "onLoad"], Any), (&["align"], CORNERS)];

#[rustfmt::skip]
const CORNERS: Holds = OneOf(&[
    "center", "left", "right", "top", "bottom", "topLeft", "top-left", "topRight", "top-right",
    "bottomLeft", "bottom-left", "bottomRight", "bottom-right",
]);

pub(super) const IMAGE: Group = &[
    (&["borderRadius"], Any),
    (&["overlayColor"], Color),
    (&["overlayGradient", "filter", "filters"], Gradients),
    (
        &["scale"],
        OneOf(&[
            "none",
            "fill",
            "best-fill",
            "bestFill",
            "best-fit",
            "bestFit",
            "best-fit-down",
            "bestFitDown",
        ]),
    ),
];

pub(super) const GRAPHIC: Group = &[
    (&["parameter", "parameters"], Any),
    (&["scale"], OneOf(&["none", "fill", "best-fill", "bestFill", "best-fit", "bestFit"])),
];

pub(super) const VIDEO: Group = &[
    (&["source", "sources", "autoplay", "muted", "screenLock"], Any),
    (&["onEnd", "onPause", "onPlay", "onTimeUpdate"], Any),
    (&["onTrackReady", "onTrackUpdate", "onTrackFail"], Any),
    (&["audioTrack"], OneOf(&["foreground", "background", "none"])),
    (&["scale"], OneOf(&["best-fill", "best-fit"])),
];

pub(super) const HOST: Group = &[
    (&["source", "sources", "environment", "parameter", "parameters"], Any),
    (&["embeddedDocument", "onFail", "onLoad"], Any),
];
