//! Turns a storage URL into a client.

use std::{fs::DirBuilder, os::unix::fs::DirBuilderExt, str::FromStr, sync::Arc, time::Duration};

use anyhow::{Context, Result, anyhow, bail, ensure};
use object_store::{
    BackoffConfig, ClientConfigKey, ObjectStore, RetryConfig,
    aws::{AmazonS3Builder, AmazonS3ConfigKey as Aws},
    azure::{AzureConfigKey as Azure, MicrosoftAzureBuilder},
    gcp::{GoogleCloudStorageBuilder, GoogleConfigKey as Google},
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
    let store = match url.scheme() {
        "s3" => s3(url, settings)?,
        "gs" => google(url, settings)?,
        "az" => azure(url, settings)?,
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

/// Short timeouts, then the provider's usual variables, then `storage.options`: later ones win.
fn options<Key: FromStr>(
    settings: &settings::Storage,
    prefix: &str,
    client: fn(ClientConfigKey) -> Key,
) -> Result<Vec<(Key, String)>> {
    let mut options = vec![
        (client(ClientConfigKey::ConnectTimeout), "2s".to_owned()),
        (client(ClientConfigKey::Timeout), "8s".to_owned()),
    ];
    options.extend(std::env::vars_os().filter_map(|(name, value)| {
        let name = name.to_str().filter(|name| name.starts_with(prefix))?;
        Some((
            name.to_ascii_lowercase().parse().ok()?,
            value.into_string().ok().filter(|value| !value.is_empty())?,
        ))
    }));
    for (name, value) in &settings.options {
        let key = name
            .parse()
            .map_err(|_| anyhow!("storage.options has no key {name:?} for this kind of storage"))?;
        options.push((key, value.expose().to_owned()));
    }
    Ok(options)
}

/// With no credentials the clients fall back to the instance metadata address, so that is opt-in.
fn require_credentials<Key: PartialEq>(
    settings: &settings::Storage,
    options: &[(Key, String)],
    any_of: &[&[Key]],
    usual: &str,
) -> Result<()> {
    let given = |key: &Key| {
        options
            .iter()
            .any(|(name, value)| name == key && !value.is_empty())
    };
    ensure!(
        settings.instance_credentials || any_of.iter().any(|keys| keys.iter().all(given)),
        "there are no storage credentials; set {usual}, or set storage.instance_credentials = true to \
         get them from the instance metadata service"
    );
    Ok(())
}

fn s3(url: &Url, settings: &settings::Storage) -> Result<Arc<dyn ObjectStore>> {
    let options = options(settings, "AWS_", Aws::Client)?;
    let credentials: &[&[Aws]] = &[
        &[Aws::AccessKeyId],
        &[Aws::WebIdentityTokenFile, Aws::RoleArn],
    ];
    require_credentials(
        settings,
        &options,
        credentials,
        "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY",
    )?;
    let builder = AmazonS3Builder::new()
        .with_url(url.as_str())
        .with_retry(retry());
    Ok(Arc::new(
        options
            .into_iter()
            .fold(builder, |builder, (key, value)| {
                builder.with_config(key, value)
            })
            .build()?,
    ))
}

fn google(url: &Url, settings: &settings::Storage) -> Result<Arc<dyn ObjectStore>> {
    let options = options(settings, "GOOGLE_", Google::Client)?;
    let credentials: &[&[Google]] = &[
        &[Google::ServiceAccount],
        &[Google::ServiceAccountKey],
        &[Google::ApplicationCredentials],
    ];
    require_credentials(
        settings,
        &options,
        credentials,
        "GOOGLE_SERVICE_ACCOUNT or GOOGLE_APPLICATION_CREDENTIALS",
    )?;
    let builder = GoogleCloudStorageBuilder::new()
        .with_url(url.as_str())
        .with_retry(retry());
    Ok(Arc::new(
        options
            .into_iter()
            .fold(builder, |builder, (key, value)| {
                builder.with_config(key, value)
            })
            .build()?,
    ))
}

fn azure(url: &Url, settings: &settings::Storage) -> Result<Arc<dyn ObjectStore>> {
    let options = options(settings, "AZURE_", Azure::Client)?;
    let credentials: &[&[Azure]] = &[
        &[Azure::AccessKey],
        &[Azure::SasKey],
        &[Azure::Token],
        &[Azure::ClientId, Azure::AuthorityId, Azure::ClientSecret],
        &[
            Azure::ClientId,
            Azure::AuthorityId,
            Azure::FederatedTokenFile,
        ],
    ];
    require_credentials(
        settings,
        &options,
        credentials,
        "AZURE_STORAGE_ACCOUNT_NAME and AZURE_STORAGE_ACCOUNT_KEY",
    )?;
    let builder = MicrosoftAzureBuilder::new()
        .with_url(url.as_str())
        .with_retry(retry());
    Ok(Arc::new(
        options
            .into_iter()
            .fold(builder, |builder, (key, value)| {
                builder.with_config(key, value)
            })
            .build()?,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_set_of_credentials_is_not_enough() {
        let check = |options: &[(&str, String)]| {
            require_credentials(
                &settings::Storage::default(),
                options,
                &[&["key"], &["id", "file"]],
                "KEY",
            )
        };
        assert!(
            check(&[])
                .unwrap_err()
                .to_string()
                .contains("instance_credentials")
        );
        assert!(check(&[("id", "x".into())]).is_err());
        assert!(check(&[("key", String::new())]).is_err());
        assert!(check(&[("id", "x".into()), ("file", "y".into())]).is_ok());
    }
}
