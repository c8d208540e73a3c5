//! Talks to one listener, as a site's server or a page would.

use std::{net::IpAddr, time::Duration};

use bytes::Bytes;
use reqwest::{
    Method, RequestBuilder,
    header::{HeaderMap, HeaderName},
};
use serde_json::{Value, json};

use super::{Site, text};

#[derive(Clone)]
pub struct Client {
    pub base: String,
    http: reqwest::Client,
    headers: HeaderMap,
}

#[derive(Debug)]
pub struct Reply {
    /// 0 when there was no reply.
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Client {
    pub fn new(base: &str) -> Self {
        Self {
            base: base.to_owned(),
            http: connect_from(None),
            headers: HeaderMap::new(),
        }
    }

    /// A client at another loopback address.
    pub fn at(&self, address: &str) -> Self {
        Self {
            http: connect_from(Some(address.parse().unwrap())),
            ..self.clone()
        }
    }

    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        let mut changed = self.clone();
        let name = HeaderName::from_static(name);
        changed.headers.insert(name, value.parse().unwrap());
        changed
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.http.request(method, format!("{}{path}", self.base));
        request.headers(self.headers.clone())
    }

    pub async fn get(&self, path: &str) -> Reply {
        Reply::to(self.request(Method::GET, path)).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        Reply::to(self.request(Method::POST, path).json(&body)).await
    }

    pub async fn challenge(&self, site: &Site) -> Reply {
        self.post("/v1/challenges", json!({"sitekey": site.sitekey}))
            .await
    }

    pub async fn media(&self, challenge: &Value) -> Reply {
        self.get(text(&challenge["media"][0]["url"])).await
    }

    pub async fn answer(&self, challenge: &Value, answer: &Value) -> Reply {
        let body = json!({"challenge": challenge["challenge"], "answer": answer});
        self.post("/v1/answers", body).await
    }

    /// The verdict of `/siteverify`, which is always a 200.
    pub async fn verify(&self, site: &Site, pass: &str) -> Value {
        let form = [("secret", site.secret.as_str()), ("response", pass)];
        Reply::to(self.request(Method::POST, "/siteverify").form(&form))
            .await
            .ok()
    }
}

fn connect_from(address: Option<IpAddr>) -> reqwest::Client {
    #[expect(deprecated, reason = "the binary uses the same provider")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder()
        .no_proxy()
        // Nothing here uses TLS, and loading the system's certificates is slow.
        .tls_certs_only([])
        .redirect(reqwest::redirect::Policy::none())
        .local_address(address)
        .timeout(Duration::from_secs(60))
        .build()
        .unwrap()
}

impl Reply {
    pub async fn to(request: RequestBuilder) -> Self {
        let exchange = async {
            let response = request.send().await?;
            Ok(Self {
                status: response.status().as_u16(),
                headers: response.headers().clone(),
                body: response.bytes().await?,
            })
        };
        exchange.await.unwrap_or_else(|error: reqwest::Error| {
            assert!(!error.is_timeout(), "a request hung: {error}");
            Self {
                status: 0,
                headers: HeaderMap::new(),
                body: format!("{error:?}").into(),
            }
        })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        match serde_json::from_slice(&self.body) {
            Ok(value) => value,
            Err(_) => panic!("the reply is not JSON: {self:?}"),
        }
    }

    /// The JSON of a reply that must be a 200.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{self:?}");
        self.json()
    }

    /// Asserts that this is the problem document with that status and code.
    #[track_caller]
    pub fn is_problem(&self, status: u16, code: &str) {
        let problem = self.json();
        assert_eq!(
            (self.status, text(&problem["code"])),
            (status, code),
            "{problem}"
        );
        assert_eq!(problem["status"], status);
        assert_eq!(
            self.header("content-type"),
            Some("application/problem+json")
        );
        assert_eq!(
            self.header("retry-after").is_some(),
            matches!(status, 429 | 503)
        );
    }
}
