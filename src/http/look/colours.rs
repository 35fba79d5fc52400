//! An institution's colours as CSS, adjusted until text in them can be read.

use serde::Deserialize;

/// What WCAG's level AA asks between text and its ground.
const LEAST_CONTRAST: f64 = 4.5;
const WHITE: Colour = Colour([255; 3]);
const BLACK: Colour = Colour([0; 3]);
/// Of the grounds on which `style.css` puts links, the hardest in the light scheme and in the dark one.
const LIGHT_GROUND: Colour = Colour([0xff, 0xef, 0xad]);
const DARK_GROUND: Colour = Colour([0x5a, 0x4a, 0x12]);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Colours {
    /// Of links, buttons and marks on maps.
    accent: Option<Colour>,
    /// The ground of the header.
    header: Option<Colour>,
}

impl Colours {
    pub fn to_css(&self) -> String {
        let accent = self.accent.map(|accent| {
            let light = accent.readable_on(LIGHT_GROUND, BLACK);
            let dark = accent.readable_on(DARK_GROUND, WHITE);
            format!(":root {{ --accent: light-dark({light}, {dark}); }}\n")
        });
        let header = self.header.map(|ground| {
            let ink = if ground.contrast(WHITE) >= ground.contrast(BLACK) { WHITE } else { BLACK };
            let inks = ["ink", "accent", "quiet", "warn"].map(|name| format!("--{name}: {ink}; "));
            format!("header.site {{ {}background: {ground}; color: {ink}; }}\n", inks.concat())
        });
        accent.into_iter().chain(header).collect()
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct Colour([u8; 3]);

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digit = |digit: char| digit.to_digit(16).map(|value| value as u8);
        let digits: Option<Vec<u8>> =
            text.strip_prefix('#').and_then(|digits| digits.chars().map(digit).collect());
        match digits.as_deref() {
            Some(&[red, green, blue]) => Ok(Self([red, green, blue].map(|value| value * 17))),
            Some(&[a, b, c, d, e, f]) => Ok(Self([a * 16 + b, c * 16 + d, e * 16 + f])),
            _ => Err("a colour is written like \"#0b5d63\"".into()),
        }
    }
}

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl Colour {
    /// As WCAG 2 defines it.
    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(|value| match f64::from(value) / 255.0 {
            share @ ..=0.04045 => share / 12.92,
            share => ((share + 0.055) / 1.055).powf(2.4),
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn contrast(self, other: Self) -> f64 {
        let (own, other) = (self.luminance() + 0.05, other.luminance() + 0.05);
        own.max(other) / own.min(other)
    }

    /// This, with as little of `towards` mixed in as it takes.
    fn readable_on(self, ground: Self, towards: Self) -> Self {
        let mixed = |percent: u16| {
            Self(std::array::from_fn(|at| {
                let (own, other) = (u16::from(self.0[at]), u16::from(towards.0[at]));
                ((own * (100 - percent) + other * percent) / 100) as u8
            }))
        };
        (0..100).map(mixed).find(|it| it.contrast(ground) >= LEAST_CONTRAST).unwrap_or(towards)
    }
}
