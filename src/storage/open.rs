//! Turns a storage URL into a client.

use std::{fs::DirBuilder, os::unix::fs::DirBuilderExt, str::FromStr, sync::Arc, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use object_store::{
    BackoffConfig, ClientConfigKey, ObjectStore, RetryConfig,
    aws::{AmazonS3Builder, AmazonS3ConfigKey as Aws},
    azure::{AzureConfigKey as Azure, MicrosoftAzureBuilder as AzureBuilder},
    gcp::{GoogleCloudStorageBuilder as GoogleBuilder, GoogleConfigKey as Google},
    local::LocalFileSystem,
    path::Path,
};
use url::Url;

use crate::settings;

/// A store, and a path inside it.
pub struct Place {
    pub store: Arc<dyn ObjectStore>,
    pub path: Path,
}

/// Where this deployment keeps its objects.
pub fn configured(settings: &settings::Settings) -> Result<Place> {
    let Some(text) = &settings.storage.url else {
        return folder(&settings.data_dir()?.join("objects"));
    };
    let place = Url::parse(text)
        .map_err(anyhow::Error::from)
        .and_then(|url| match url.scheme() {
            "file" => folder(
                &url.to_file_path()
                    .map_err(|()| anyhow!("the path must be absolute"))?,
            ),
            _ => bucket(&url, &settings.storage),
        });
    place.context(
        "cannot use storage.url (STOCKADE_STORAGE__URL), which takes file:///path, s3://bucket, gs://bucket or az://container",
    )
}

fn folder(path: &std::path::Path) -> Result<Place> {
    let made = DirBuilder::new().recursive(true).mode(0o700).create(path);
    made.with_context(|| format!("cannot create {}", path.display()))?;
    let store = LocalFileSystem::new_with_prefix(path)?
        .with_fsync(true)
        .with_automatic_cleanup(true);
    Ok(Place {
        store: Arc::new(store),
        path: Path::default(),
    })
}

/// Opens an `s3://`, `gs://` or `az://` URL. Nothing is contacted yet.
pub fn bucket(url: &Url, settings: &settings::Storage) -> Result<Place> {
    ensure!(
        url.password().is_none(),
        "credentials go in the environment or in storage.options, not in the URL"
    );
    // This fails only when a provider is already installed.
    #[expect(
        deprecated,
        reason = "sqlx and the request signing use ring too; aws-lc would be a second C library"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let store: Arc<dyn ObjectStore> = match url.scheme() {
        "s3" => {
            let builder = S3.configure(
                settings,
                AmazonS3Builder::new(),
                AmazonS3Builder::with_config,
            )?;
            Arc::new(builder.with_url(url.as_str()).with_retry(retry()).build()?)
        }
        "gs" => {
            let builder =
                GOOGLE.configure(settings, GoogleBuilder::new(), GoogleBuilder::with_config)?;
            Arc::new(builder.with_url(url.as_str()).with_retry(retry()).build()?)
        }
        "az" => {
            let builder =
                AZURE.configure(settings, AzureBuilder::new(), AzureBuilder::with_config)?;
            Arc::new(builder.with_url(url.as_str()).with_retry(retry()).build()?)
        }
        other => bail!("{other}:// is not a supported kind of storage"),
    };
    Ok(Place {
        store,
        path: Path::from_url_path(url.path())?,
    })
}

/// The client's own defaults retry for three minutes. Every caller here retries by itself.
fn retry() -> RetryConfig {
    let backoff = BackoffConfig {
        max_backoff: Duration::from_millis(500),
        ..BackoffConfig::default()
    };
    RetryConfig {
        backoff,
        max_retries: 2,
        retry_timeout: Duration::from_secs(3),
    }
}

/// How one cloud's client is configured.
struct Cloud<Key: 'static> {
    /// Of its usual variables.
    prefix: &'static str,
    client: fn(ClientConfigKey) -> Key,
    /// Any one of these sets of options is enough to sign in with.
    credentials: &'static [&'static [Key]],
    usual_credentials: &'static str,
}

const S3: Cloud<Aws> = Cloud {
    prefix: "AWS_",
    client: Aws::Client,
    credentials: &[
        &[Aws::AccessKeyId],
        &[Aws::WebIdentityTokenFile, Aws::RoleArn],
    ],
    usual_credentials: "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
};

const GOOGLE: Cloud<Google> = Cloud {
    prefix: "GOOGLE_",
    client: Google::Client,
    credentials: &[
        &[Google::ServiceAccount],
        &[Google::ServiceAccountKey],
        &[Google::ApplicationCredentials],
    ],
    usual_credentials: "GOOGLE_SERVICE_ACCOUNT or GOOGLE_APPLICATION_CREDENTIALS",
};

const AZURE: Cloud<Azure> = Cloud {
    prefix: "AZURE_",
    client: Azure::Client,
    credentials: &[
        &[Azure::AccessKey],
        &[Azure::SasKey],
        &[Azure::Token],
        &[Azure::ClientId, Azure::AuthorityId, Azure::ClientSecret],
        &[
            Azure::ClientId,
            Azure::AuthorityId,
            Azure::FederatedTokenFile,
        ],
    ],
    usual_credentials: "AZURE_STORAGE_ACCOUNT_NAME and AZURE_STORAGE_ACCOUNT_KEY",
};

impl<Key: FromStr + PartialEq> Cloud<Key> {
    /// Short timeouts, then the cloud's usual variables, then `storage.options`: later ones win.
    fn configure<Builder>(
        &self,
        settings: &settings::Storage,
        builder: Builder,
        set: fn(Builder, Key, String) -> Builder,
    ) -> Result<Builder> {
        let mut options = vec![
            (
                (self.client)(ClientConfigKey::ConnectTimeout),
                "2s".to_owned(),
            ),
            ((self.client)(ClientConfigKey::Timeout), "8s".to_owned()),
        ];
        options.extend(std::env::vars_os().filter_map(|(name, value)| {
            let name = name.to_str().filter(|name| name.starts_with(self.prefix))?;
            Some((
                name.to_ascii_lowercase().parse().ok()?,
                value.into_string().ok().filter(|value| !value.is_empty())?,
            ))
        }));
        for (name, value) in &settings.options {
            let key = name.parse().map_err(|_| {
                anyhow!("storage.options has no key {name:?} for this kind of storage")
            })?;
            options.push((key, value.expose().to_owned()));
        }
        // With no credentials the clients fall back to the instance metadata address, so that is opt-in.
        ensure!(
            settings.instance_credentials || self.can_sign_in(&options),
            "there are no storage credentials; set {}, or set storage.instance_credentials = true to \
             get them from the instance metadata service",
            self.usual_credentials
        );
        Ok(options
            .into_iter()
            .fold(builder, |builder, (key, value)| set(builder, key, value)))
    }

    fn can_sign_in(&self, options: &[(Key, String)]) -> bool {
        let given = |key: &Key| {
            options
                .iter()
                .any(|(name, value)| name == key && !value.is_empty())
        };
        self.credentials.iter().any(|keys| keys.iter().all(given))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_set_of_credentials_is_not_enough() {
        let (role, file) = (
            (Aws::RoleArn, "x".to_owned()),
            (Aws::WebIdentityTokenFile, "y".to_owned()),
        );
        assert!(!S3.can_sign_in(&[]));
        assert!(!S3.can_sign_in(std::slice::from_ref(&role)));
        assert!(!S3.can_sign_in(&[(Aws::AccessKeyId, String::new())]));
        assert!(S3.can_sign_in(&[role, file]));
    }
}
