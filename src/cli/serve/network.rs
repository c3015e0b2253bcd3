//! The options of `tidings serve` for its outbound HTTP.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use reqwest::{Certificate, Client};

use crate::outbound::Network;
use crate::profile::address::web_url;

#[derive(Args)]
#[command(next_help_heading = "Outbound HTTP")]
pub struct NetworkOptions {
    /// An HTTP proxy for polls, pushes, webhooks, ntfy and SMS: http://[USER:PASSWORD@]HOST:PORT
    #[arg(long, env = "TIDINGS_OUTBOUND_PROXY", hide_env_values = true, value_name = "URL")]
    outbound_proxy: Option<String>,
    /// Certificates in PEM, which outbound HTTPS trusts beside the system's
    #[arg(long, env = "TIDINGS_CA_FILE", value_name = "FILE")]
    ca_file: Option<PathBuf>,
}

impl NetworkOptions {
    pub fn settings(&self) -> Result<Network> {
        // Parsed here, since clap's error would show the password.
        let proxy = self.outbound_proxy.as_deref().map(str::parse).transpose().context("--outbound-proxy")?;
        let read = |file| certificates_in(file).with_context(|| format!("--ca-file {}", Path::display(file)));
        Ok(Network { proxy, authorities: self.ca_file.as_deref().map(read).transpose()?.unwrap_or_default() })
    }
}

fn certificates_in(file: &Path) -> Result<Vec<Certificate>> {
    let certificates = Certificate::from_pem_bundle(&std::fs::read(file)?).context("its PEM is broken")?;
    ensure!(!certificates.is_empty(), "it has no certificate in PEM");
    // Only a client reads what is inside them.
    Client::builder().tls_certs_only(certificates.clone()).build().context("one of its certificates is broken")?;
    Ok(certificates)
}

/// Without a closing slash. Keys go there, so it needs TLS unless it is on the local network.
pub fn provider_url(text: &str) -> Result<String, &'static str> {
    let url = web_url(text)?;
    if url.query().is_some() || url.fragment().is_some() {
        return Err("it may have a path, but no query");
    }
    Ok(url.as_str().trim_end_matches('/').to_owned())
}
