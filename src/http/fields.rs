//! Reads a verifier's fields, whether they come as a query, a form, multipart or JSON.

use std::{collections::HashMap, convert::Infallible, fmt};

use axum::{extract::Request, http::header};
use bytes::Bytes;
use serde::{
    Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::Value;

use super::body;
use crate::gate::{refusal::Rejection, request::unpadded};

/// A site that builds its request by joining strings lets a visitor add fields to it. So a request
/// that gives one of these twice, with different values, is refused.
const SINGLE: [&str; 5] = ["secret", "key", "response", "sitekey", "idempotency_key"];

#[derive(Default)]
pub struct Fields {
    values: HashMap<String, String>,
    is_ambiguous: bool,
}

impl Fields {
    pub async fn read(request: Request) -> Result<Self, Rejection> {
        let (parts, content) = request.into_parts();
        let bytes = body::read(content)
            .await
            .map_err(|_| Rejection::BadRequest)?;
        let mime = parts
            .headers
            .get(header::CONTENT_TYPE)
            .and_then(|mime| mime.to_str().ok());
        let parsed = Self::parse(
            parts.uri.query().unwrap_or_default(),
            mime.unwrap_or_default(),
            bytes,
        );
        parsed.await.ok_or(Rejection::BadRequest)
    }

    pub async fn parse(query: &str, mime: &str, bytes: Bytes) -> Option<Self> {
        let (mut fields, bytes) = (Self::default(), body::as_utf8(bytes));
        fields.add_form(query.as_bytes());
        // Some clients label a form as JSON and others do the reverse, so the bytes decide.
        if bytes.trim_ascii_start().starts_with(b"{") {
            let mut json = serde_json::Deserializer::from_slice(&bytes);
            json.deserialize_map(&mut fields)
                .and_then(|()| json.end())
                .ok()?;
        } else if let Ok(boundary) = multer::parse_boundary(mime) {
            Box::pin(fields.add_multipart(bytes, boundary)).await.ok()?;
        } else if bytes.is_empty() || bytes.contains(&b'=') {
            fields.add_form(bytes.trim_ascii_start());
        } else {
            return None;
        }
        (!fields.is_ambiguous).then_some(fields)
    }

    /// A field of a query that may also have come some other way. None if its copies differ.
    pub fn only(query: &str, name: &str, also: Option<&str>) -> Option<String> {
        let mut fields = Self::default();
        fields.add_form(query.as_bytes());
        also.into_iter()
            .for_each(|value| fields.add(name.into(), value));
        (!fields.is_ambiguous).then(|| fields.take(name))
    }

    /// Empty for a field that was not sent.
    pub fn take(&mut self, name: &str) -> String {
        self.values.remove(name).unwrap_or_default()
    }

    fn add(&mut self, name: String, value: &str) {
        let (is_single, value) = (SINGLE.contains(&&*name), unpadded(value));
        let first = self.values.entry(name).or_insert_with(|| value.to_owned());
        self.is_ambiguous |= is_single && first != value;
    }

    fn add_form(&mut self, form: &[u8]) {
        form_urlencoded::parse(form).for_each(|(name, value)| self.add(name.into_owned(), &value));
    }

    async fn add_multipart(&mut self, bytes: Bytes, boundary: String) -> multer::Result<()> {
        let whole = futures_util::stream::iter([Ok::<_, Infallible>(bytes)]);
        let mut parts = multer::Multipart::new(whole, boundary);
        while let Some(part) = parts.next_field().await? {
            let name = part.name().unwrap_or_default().to_owned();
            self.add(name, &part.text().await?);
        }
        Ok(())
    }
}

/// Sees each member of a JSON object, where a map would keep only the last of a name.
impl<'de> Visitor<'de> for &mut Fields {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<Members: MapAccess<'de>>(
        self,
        mut members: Members,
    ) -> Result<(), Members::Error> {
        while let Some((name, value)) = members.next_entry()? {
            match value {
                Value::Null => {}
                Value::String(text) => self.add(name, &text),
                other => self.add(name, &other.to_string()),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use proptest::prelude::*;

    use super::*;

    const MULTIPART: &str = "multipart/form-data; boundary=edge";

    fn secret(query: &str, mime: &str, body: impl Into<Bytes>) -> Option<String> {
        let fields = Fields::parse(query, mime, body.into())
            .now_or_never()
            .unwrap();
        fields.map(|mut fields| fields.take("secret"))
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn a_secret_is_read_only_if_every_copy_agrees(
            in_query in prop::collection::vec("[ab]", 0..3),
            in_body in prop::collection::vec("[ab]", 1..3),
            mark in "\u{feff}?",
        ) {
            let join = |values: &[String], form: &str, between| values.iter().map(|value| form.replace('?', value)).collect::<Vec<_>>().join(between);
            let part = "--edge\r\ncontent-disposition: form-data; name=\"secret\"\r\n\r\n?\r\n";
            let agreed = in_query.iter().chain(&in_body).all(|value| *value == in_body[0]);
            for (mime, body) in [
                ("", join(&in_body, "secret=+?", "&")),
                ("", format!("{{{}}}", join(&in_body, r#""s\u0065cret":"? ""#, ","))),
                (MULTIPART, join(&in_body, part, "") + "--edge--\r\n"),
            ] {
                let read = secret(&join(&in_query, "secret=?", "&"), mime, format!("{mark}{body}"));
                prop_assert_eq!(read, agreed.then(|| in_body[0].clone()));
            }
        }

        #[test]
        fn arbitrary_bytes_name_no_secret(body: Vec<u8>, mime in prop::sample::select(&["", MULTIPART][..])) {
            prop_assert!(secret("", mime, body).is_none_or(|secret| secret.is_empty()));
        }
    }
}
