//! `tidings doctor`, which takes the options of `tidings serve`.

use std::io::Write;
use std::net::ToSocketAddrs;

use anyhow::{Context, Result};

use super::{Options, read_sources};
use crate::cli::FAILED;
use crate::ingest::check_declared;
use crate::node::Settings;
use crate::node::checkup::{self, Finding, Grade, Subject};

const OPTIONS: Subject = Subject("Options");

pub fn doctor(options: &Options) -> Result<u8> {
    let mut findings = Vec::new();
    match settings(options) {
        Ok(settings) => {
            findings.push(of_options(options));
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            findings.extend(runtime.block_on(checkup::run(&settings))?);
            runtime.shutdown_background();
        }
        Err(error) => {
            findings.push(OPTIONS.is(Grade::Bad, format!("{error:#}"), "mend that first; nothing else was checked"))
        }
    }

    let mut out = std::io::stdout().lock();
    for finding in &findings {
        print(finding, &mut out)?;
    }
    Ok(if findings.iter().any(|finding| finding.grade == Grade::Bad) { FAILED } else { 0 })
}

fn settings(options: &Options) -> Result<Settings> {
    options.check()?;
    let address = options.listen.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    let settings =
        options.settings(address.context("--listen takes an address and a port, such as 127.0.0.1:8080")?)?;
    if let Some(path) = &options.sources {
        check_declared(&read_sources(path)?, settings.reach)?;
    }
    Ok(settings)
}

fn of_options(options: &Options) -> Finding {
    if options.sms.lacks_countries() {
        return OPTIONS.is(
            Grade::Bad,
            "SMS has an account, but may go to no country",
            "list their codes in --sms-countries",
        );
    }
    OPTIONS.good("they fit together, and the files that they name can be read")
}

fn print(Finding { subject, grade, text, advice }: &Finding, out: &mut impl Write) -> std::io::Result<()> {
    let word = match grade {
        Grade::Good => "ok",
        Grade::Off => "off",
        Grade::Doubtful => "warning",
        Grade::Bad => "FAILED",
    };
    writeln!(out, "{word:<8}{subject}: {text}")?;
    advice.iter().try_for_each(|advice| writeln!(out, "{:8}-> {advice}", ""))
}
