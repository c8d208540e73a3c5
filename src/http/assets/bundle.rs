//! Joins the widget's ES modules, which linters and type checkers understand, into single files.
//!
//! Joining parses next to nothing, so the modules keep to three rules: an import takes one line and renames
//! nothing, no string spans lines, and top-level names are unique.

use serde_json::json;

/// A classic script, which is what the vendors' script tags load. `constants` are names with
/// JavaScript expressions, and `modules` are names with sources.
pub fn classic(constants: &[(&str, String)], modules: &[(&str, &str)]) -> String {
    // In strict mode a block keeps functions out of the page's scope, and refuses a name used twice.
    format!("\"use strict\";{{\n{}}}\n", join(constants, modules, None))
}

/// An ES module with the exports of the last of `modules`.
pub fn module(constants: &[(&str, String)], modules: &[(&str, &str)]) -> String {
    join(constants, modules, modules.last().map(|(name, _)| *name))
}

/// A style sheet as a JavaScript string.
pub fn style(source: &str) -> String {
    json!(squeeze_style(source)).to_string()
}

fn join(constants: &[(&str, String)], modules: &[(&str, &str)], exporter: Option<&str>) -> String {
    let constants = (constants.iter()).map(|(name, value)| format!("const {name}={value};\n"));
    let code = modules.iter().flat_map(|&(name, source)| {
        let lines = code_lines(source).filter(|line| !line.starts_with("import "));
        lines.map(move |line| {
            let private = line
                .strip_prefix("export ")
                .filter(|_| exporter != Some(name));
            squeeze_line(&without_casts(private.unwrap_or(line)))
        })
    });
    constants
        .chain(code)
        .fold(String::new(), |mut joined, line| {
            // Nothing needs a separator before the end of a block or an object.
            if line.starts_with('}')
                && joined.ends_with([';', ',', '\n'])
                && !ends_in_comment(&joined)
            {
                joined.pop();
            }
            joined + &line
        })
}

/// Errs towards yes.
fn ends_in_comment(code: &str) -> bool {
    let mut lines = code.lines();
    code.ends_with('\n') && lines.next_back().is_some_and(|line| line.contains("//"))
}

/// Drops the spaces and the line break that a line of JavaScript does not need.
fn squeeze_line(line: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || "_$".contains(c);
    let is_sign = |c: char| "+-".contains(c);
    let mut squeezed = String::new();
    let mut in_string = false;
    for (at, c) in line.char_indices() {
        let rest = &line[at + c.len_utf8()..];
        // Templates, patterns and escapes would take a parser to follow.
        if c == '\\' || (!in_string && "`'/".contains(c)) {
            squeezed += &line[at..];
            break;
        }
        in_string ^= c == '"';
        let between =
            |kind: &dyn Fn(char) -> bool| squeezed.ends_with(kind) && rest.starts_with(kind);
        if c != ' ' || in_string || between(&is_word) || between(&is_sign) {
            squeezed.push(c);
        }
    }
    if !squeezed.ends_with([';', '{', ',', '(']) || squeezed.contains("//") {
        squeezed.push('\n');
    }
    squeezed
}

fn squeeze_style(source: &str) -> String {
    let joined: String = code_lines(source).collect();
    let tight = [
        (": ", ":"),
        ("; ", ";"),
        (", ", ","),
        (" {", "{"),
        ("{ ", "{"),
        (";}", "}"),
        (" }", "}"),
        (" !", "!"),
    ];
    (tight.iter()).fold(joined, |style, (from, to)| style.replace(from, to))
}

/// Drops the JSDoc type casts within a line.
fn without_casts(line: &str) -> String {
    let mut parts = line.split("/** @type ");
    let head = parts.next().unwrap_or_default().to_owned();
    parts.fold(head, |code, part| {
        code + part.split_once(" */ ").map_or(part, |(_, rest)| rest)
    })
}

/// The lines of a script or style sheet, less indentation, blank lines and whole-line comments.
fn code_lines(source: &str) -> impl Iterator<Item = &str> {
    let mut in_comment = false;
    source.lines().map(str::trim).filter(move |line| {
        let comment = in_comment || line.starts_with("/*");
        in_comment = comment && !line.ends_with("*/");
        !(comment || line.is_empty() || line.starts_with("//"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_exports_only_what_its_last_source_does() {
        let last = "import { a } from \"./a.js\";\nexport const b = a;";
        let modules = [("a", "export const a = C;"), ("b", last)];
        assert_eq!(
            module(&[("C", "1".into())], &modules),
            "const C=1;\nconst a=C;export const b=a;"
        );
        assert!(!classic(&[], &modules).contains("export"));
        let blocks = [("a", "f({\n  a,\n});\n{\n  b; // c;\n}")];
        assert_eq!(module(&[], &blocks), "f({a});{b;// c;\n}\n");
    }

    #[test]
    fn squeezing_keeps_every_space_and_line_break_that_has_a_meaning() {
        for (line, squeezed) in [
            ("const a = b - -c + +d;", "const a=b- -c+ +d;"),
            ("f(\"a, b\", c) {", "f(\"a, b\",c){"),
            ("a = \"b\\\", c\" + d;", "a=\"b\\\", c\" + d;"),
            ("a = `b, ${c}`;", "a=`b, ${c}`;"),
            ("a = /b, c/; // d;", "a=/b, c/; // d;\n"),
            ("a = b", "a=b\n"),
        ] {
            assert_eq!(squeeze_line(line), squeezed);
        }
    }

    #[test]
    fn joining_drops_comments_and_keeps_code() {
        let source = "// a\n/**\n * b\n */\n  c = /** d */ (e);\n\n/* f */\n* { g: h }";
        let lines: Vec<&str> = code_lines(source).collect();
        assert_eq!(lines, ["c = /** d */ (e);", "* { g: h }"]);
        let cast = "f(/** @type {A} */ (a), /** @type {B<C>} */ (b));";
        assert_eq!(without_casts(cast), "f((a), (b));");
        let style = "a :is(b, c) {\n  d: calc(1px + 2px); e: f;\n}";
        assert_eq!(squeeze_style(style), "a :is(b,c){d:calc(1px + 2px);e:f}");
    }
}
