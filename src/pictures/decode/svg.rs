//! SVG. A few lines of it can ask for any amount of time, memory or stack, which no header
//! declares, so each file is drawn by a child process under limits that the kernel enforces.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::PathBuf,
    process::{Command, Stdio},
};

use image::RgbaImage;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use resvg::{
    tiny_skia::{Pixmap, Rect, Transform},
    usvg::{Options, Resolvers, Tree},
};

use super::{Budget, Decoded, SkipReason, straighten};
use crate::draw::MAX_SIDE;

/// The hidden `stockade library` command that runs `draw_piped`.
pub const COMMAND: &str = "draw-svg";

/// Clip art stays under 1 MiB, a twentieth of this memory and a tenth of this time.
const LARGEST_FILE: u64 = 16 << 20;
const MEMORY: u64 = 384 << 20;
const CPU_SECONDS: u64 = 5;
/// Drawn larger than it is stored, because the drawing's bounds can include empty space.
const SIDE: f32 = 2.0 * MAX_SIDE as f32;

/// Whether the first element is `svg`. A web page with a drawing in it is not a picture.
pub fn starts(head: &[u8]) -> bool {
    let text = text(head);
    let mut rest = text.trim_start();
    while let Some(tag) = rest.strip_prefix('<') {
        if !tag.starts_with(['?', '!']) {
            let name = tag.split([' ', '\t', '\r', '\n', '>', '/']).next();
            return name.is_some_and(|name| name == "svg" || name.ends_with(":svg"));
        }
        let after = match tag.strip_prefix("!--") {
            Some(comment) => comment.split_once("-->").map_or("", |(_, after)| after),
            None if tag.starts_with("!DOCTYPE svg") => return true,
            None => tag,
        };
        rest = after.find('<').map_or("", |next| &after[next..]);
    }
    false
}

/// Bytes in a legacy encoding can only be in titles and comments, which are not drawn.
fn text(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.into_owned()
}

pub(super) fn decode(file: File, budget: &Budget) -> Result<Decoded<'_>, SkipReason> {
    if file.metadata()?.len() > LARGEST_FILE {
        let limit = LARGEST_FILE >> 20;
        return Err(SkipReason::TooLarge(format!("an SVG may hold {limit} MiB")));
    }
    let lease = budget.lease(MEMORY)?;
    let output = Command::new(this_program()?)
        .args(["library", COMMAND])
        .env_clear()
        // The allocator would otherwise reserve a GiB at once, which counts against the limit.
        .env("MIMALLOC_ARENA_RESERVE", "32MiB")
        .stdin(file)
        .stderr(Stdio::piped())
        .output()?;
    if output.status.code().is_none() {
        return Err(SkipReason::TooLarge(format!(
            "drawing it takes more than {CPU_SECONDS} seconds or {} MiB",
            MEMORY >> 20
        )));
    }
    let pixels = output.stdout.split_first_chunk().and_then(|(width, data)| {
        let width = u32::from_le_bytes(*width);
        let height = (data.len() as u32 / 4).checked_div(width)?;
        RgbaImage::from_raw(width, height, data.to_vec())
    });
    let said = String::from_utf8_lossy(&output.stderr);
    let complaint = || SkipReason::broken(said.trim_start_matches("error:"));
    Ok(Decoded {
        pixels: (pixels.filter(|_| output.status.success())).ok_or_else(complaint)?,
        orientation: None,
        profile: None,
        lease,
    })
}

/// The link in `/proc` still works after an upgrade has replaced the file.
fn this_program() -> io::Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.exists() {
        return Ok(running);
    }
    std::env::current_exe()
}

/// The child's side: an SVG on standard input, its width and RGBA pixels on standard output.
pub fn draw_piped() -> anyhow::Result<()> {
    for (resource, limit) in [
        (Resource::RLIMIT_CPU, CPU_SECONDS),
        (Resource::RLIMIT_DATA, MEMORY),
        (Resource::RLIMIT_CORE, 0),
        // With no descriptor to spare, it can open no file and no socket.
        (Resource::RLIMIT_NOFILE, 0),
    ] {
        let limit = limit.min(getrlimit(resource)?.1);
        setrlimit(resource, limit, limit)?;
    }
    let mut source = Vec::new();
    io::stdin().take(LARGEST_FILE).read_to_end(&mut source)?;
    let pixmap = draw(&text(&source))?;
    let pixels = pixmap.data().as_chunks().0.iter();
    let pixels: Vec<[u8; 4]> = pixels.map(|pixel| straighten(*pixel)).collect();
    let mut out = io::stdout().lock();
    out.write_all(&pixmap.width().to_le_bytes())?;
    out.write_all(pixels.as_flattened())?;
    Ok(out.flush()?)
}

fn draw(source: &str) -> anyhow::Result<Pixmap> {
    let mut resolvers = Resolvers::default();
    resolvers.image_href.resolve_string = Box::new(|_, _, _| None);
    let tree = Tree::from_str(source, &Options::default(), &resolvers)?;

    // A drawing often sits in a corner of a whole page. The margin shows that it is a cut-out.
    let page = tree.size().to_non_zero_rect(0.0, 0.0).to_rect();
    let drawn = tree.root().abs_layer_bounding_box();
    let drawn = drawn.map_or(page, |drawn| drawn.to_rect());
    let margin = drawn.width().max(drawn.height()) / 50.0;
    let view: Option<Rect> = drawn.outset(margin, margin);
    let view = view.and_then(|view| view.intersect(&page)).unwrap_or(page);
    let scale = SIDE / view.width().max(view.height());
    let side = |length: f32| ((length * scale).round() as u32).clamp(1, SIDE as u32);
    let mut pixmap = Pixmap::new(side(view.width()), side(view.height()))
        .ok_or_else(|| anyhow::anyhow!("it has no size"))?;
    let transform = Transform::from_scale(scale, scale).pre_translate(-view.x(), -view.y());
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    Ok(pixmap)
}
