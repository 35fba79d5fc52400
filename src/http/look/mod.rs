//! How the pages look and speak: what is built in, and what an institution puts into `look/` among its assets.

mod colours;
pub(super) mod functions;
pub(super) mod markdown;
mod phrases;
mod wishes;
pub(super) mod words;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::{Value, json};

use colours::Colours;
use markdown::Addresses;
pub(super) use phrases::{ENGLISH, Language};
pub(super) use wishes::{Wishes, usual_tag};

const SETTINGS: &str = "look.toml";
pub(super) const STYLE: &str = "style.css";
const IMAGES: [&str; 8] = ["svg", "png", "jpg", "jpeg", "webp", "avif", "gif", "ico"];
const FONTS: [&str; 4] = ["woff2", "woff", "ttf", "otf"];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    /// The tags of the languages on offer, the usual one first.
    languages: Vec<String>,
    /// The pages that the header links to.
    menu: Vec<String>,
    colours: Colours,
}

/// Markdown in one language.
struct Text {
    language: String,
    markdown: String,
}

/// Texts by name, each in the usual language first.
type Texts = BTreeMap<String, Vec<Text>>;

pub(crate) struct Look {
    /// Those on offer, the usual one first.
    languages: Vec<Arc<Language>>,
    english: Arc<Language>,
    menu: Vec<String>,
    files: BTreeMap<String, Vec<u8>>,
    /// `home` and `footer`.
    texts: Texts,
    pages: Texts,
}

impl Look {
    pub fn read(assets: Option<&Path>) -> Result<Self> {
        let Some(folder) = assets.map(|assets| assets.join("look")) else {
            return Self::of(BTreeMap::new());
        };
        let look = files_in(&folder).and_then(Self::of);
        look.with_context(|| format!("cannot use the look in {}", folder.display()))
    }

    fn of(all: BTreeMap<String, Vec<u8>>) -> Result<Self> {
        let text = |path: &str| {
            let text = std::str::from_utf8(all.get(path).map_or(&[][..], Vec::as_slice));
            let text = text.with_context(|| format!("{path} is not in UTF-8"))?;
            anyhow::Ok(text.trim_start_matches('\u{feff}'))
        };
        let settings: Settings =
            toml::from_str(text(SETTINGS)?).with_context(|| format!("{SETTINGS} is not valid"))?;
        let usual = settings.languages.first().map_or(ENGLISH.into(), |tag| tag.to_lowercase());
        let (mut known, mut files) =
            (Language::built_in()?, BTreeMap::from_iter(Language::sources()));
        let (mut texts, mut pages) = (Texts::new(), Texts::new());
        for (path, bytes) in &all {
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
            let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
            let is_part = ["home", "footer"].contains(&stem.split('.').next().unwrap_or_default());
            let added = match (folder, extension) {
                ("languages", "toml") => Language::add(&mut known, stem, text(path)?),
                ("pages", "md") => add_text(&mut pages, stem, text(path)?, &usual),
                ("", "md") if is_part => add_text(&mut texts, stem, text(path)?, &usual),
                ("", _) if is_served(extension) => {
                    files.insert(name.to_owned(), bytes.clone());
                    Ok(())
                }
                _ => Ok(()),
            };
            added.with_context(|| format!("{path} is not valid"))?;
        }
        // The institution's own rules come last, and so win.
        files.insert(STYLE.into(), (settings.colours.to_css() + text(STYLE)?).into_bytes());
        if let Some(name) = settings.menu.iter().find(|name| !pages.contains_key(*name)) {
            bail!("{SETTINGS} puts `{name}` into the menu, but there is no pages/{name}.md");
        }
        let known: BTreeMap<_, _> =
            known.into_iter().map(|(tag, it)| (tag, Arc::new(it))).collect();
        let mut offered = settings.languages;
        if offered.is_empty() {
            offered = known.keys().cloned().collect();
            offered.sort_by_key(|tag| tag != ENGLISH);
        }
        let language = |tag: &str| {
            let found = known.get(&tag.to_lowercase()).cloned();
            found.with_context(|| {
                format!("{SETTINGS} offers `{tag}`, but there is no languages/{tag}.toml")
            })
        };
        let languages = offered.iter().map(|tag| language(tag)).collect::<Result<_>>()?;
        Ok(Self {
            languages,
            english: language(ENGLISH)?,
            menu: settings.menu,
            files,
            texts,
            pages,
        })
    }

    /// The language on offer that suits a reader best.
    pub(super) fn language(&self, wishes: &Wishes) -> &Arc<Language> {
        let best = wishes.best(self.languages.iter().map(|language| Some(&*language.tag)));
        self.languages.get(best).unwrap_or(&self.english)
    }

    pub(super) fn english(&self) -> &Arc<Language> {
        &self.english
    }

    pub(super) fn offers(&self, tag: &str) -> bool {
        self.languages.iter().any(|language| language.tag == tag)
    }

    pub(super) fn file(&self, name: &str) -> Option<&[u8]> {
        self.files.get(name).map(Vec::as_slice)
    }

    pub(super) fn has_fonts(&self) -> bool {
        self.files.keys().any(|name| FONTS.iter().any(|extension| name.ends_with(extension)))
    }

    /// What every page shows of it.
    pub(super) fn frame(&self, language: &Language, wishes: &Wishes, root: &str) -> Value {
        let image = |stem: &str| {
            let mut names = IMAGES.iter().map(|extension| format!("{stem}.{extension}"));
            names.find(|name| self.files.contains_key(name))
        };
        let link = |name: &String| {
            let text = chosen(self.pages.get(name)?, wishes)?;
            let title = markdown::title(&text.markdown).unwrap_or_else(|| words::capitalised(name));
            Some(json!({"name": name, "title": title, "language": text.language}))
        };
        let languages = self.languages.iter().map(|it| json!({"tag": it.tag, "name": it.name}));
        json!({
            "logo": image("logo"), "dark_logo": image("logo-dark"), "icon": image("icon"),
            "has_style": self.file(STYLE).is_some_and(|style| !style.is_empty()),
            "menu": Value::from_iter(self.menu.iter().filter_map(link)),
            "pages": Value::from_iter(self.pages.keys().filter_map(link)),
            "footer": self.text("footer", wishes, root),
            "languages": Value::from_iter(languages), "note": language.note,
        })
    }

    /// The `title`, the `html` below that and the `language` of `home` or `footer`.
    pub(super) fn text(&self, name: &str, wishes: &Wishes, root: &str) -> Option<Value> {
        Some(self.rendered(chosen(self.texts.get(name)?, wishes)?, root))
    }

    /// Like [`Self::text`], for a page.
    pub(super) fn page(&self, name: &str, wishes: &Wishes, root: &str) -> Option<Value> {
        Some(self.rendered(chosen(self.pages.get(name)?, wishes)?, root))
    }

    fn rendered(&self, text: &Text, root: &str) -> Value {
        let file = |name: &str| {
            let name = name.trim_start_matches("../").trim_start_matches("./");
            self.files.contains_key(name).then(|| format!("{root}/look/{name}"))
        };
        let link = |target: &str| {
            let page = target.trim_start_matches("pages/").strip_suffix(".md");
            match page.and_then(|stem| stem.split('.').next()) {
                Some(name) if self.pages.contains_key(name) => Some(format!("{root}/pages/{name}")),
                _ if is_own_path(target) => Some(format!("{root}{target}")),
                _ => file(target),
            }
        };
        let html = markdown::own_page(&text.markdown, Addresses { link: &link, image: &file });
        json!({"title": markdown::title(&text.markdown), "html": html, "language": text.language})
    }
}

/// Whether it is a path that no browser takes for another host.
pub(super) fn is_own_path(path: &str) -> bool {
    path.strip_prefix('/').is_some_and(|rest| !rest.starts_with('/'))
        && !path.contains(|c: char| c == '\\' || c.is_control())
}

fn chosen<'a>(texts: &'a [Text], wishes: &Wishes) -> Option<&'a Text> {
    texts.get(wishes.best(texts.iter().map(|text| Some(&*text.language))))
}

fn is_served(extension: &str) -> bool {
    IMAGES.iter().chain(&FONTS).chain(&["css", "pdf"]).any(|it| it.eq_ignore_ascii_case(extension))
}

/// `stem` is `about`, or `about.fr`.
fn add_text(texts: &mut Texts, stem: &str, markdown: &str, usual: &str) -> Result<()> {
    let (name, tag) = stem.split_once('.').unwrap_or((stem, usual));
    let language =
        usual_tag(tag).with_context(|| format!("`{tag}` is not the tag of a language"))?;
    ensure!(
        name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)),
        "the name of a page may have only letters, digits, hyphens and underscores"
    );
    let all = texts.entry(name.into()).or_default();
    all.push(Text { language, markdown: markdown.into() });
    all.sort_by_key(|text| text.language != usual);
    Ok(())
}

/// The files of a folder and of those in it, by their path below it.
fn files_in(folder: &Path) -> Result<BTreeMap<String, Vec<u8>>> {
    let mut files = BTreeMap::new();
    if !folder.is_dir() {
        return Ok(files);
    }
    let entries = walkdir::WalkDir::new(folder).min_depth(1).max_depth(2).follow_links(true);
    for entry in
        entries.into_iter().filter_entry(|it| !it.file_name().to_string_lossy().starts_with('.'))
    {
        let entry = entry?;
        if entry.file_type().is_file() {
            let path = entry.path().strip_prefix(folder)?.display().to_string();
            let bytes =
                std::fs::read(entry.path()).with_context(|| format!("cannot read {path}"))?;
            files.insert(path, bytes);
        }
    }
    Ok(files)
}
