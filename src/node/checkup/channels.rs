//! Whether the relay and the providers take the operator's logins and keys.

use super::finding::{Finding, Grade, Subject};
use crate::delivery::channel::email::Mailer;
use crate::node::settings::Settings;

const EMAIL: Subject = Subject("Email");
const FCM: Subject = Subject("FCM");
const APNS: Subject = Subject("APNs");
const SMS: Subject = Subject("SMS");

pub async fn all(settings: &Settings) -> anyhow::Result<[Finding; 4]> {
    let (email, fcm, apns, sms) = tokio::join!(email(settings), fcm(settings), apns(settings), sms(settings));
    Ok([email, fcm?, apns?, sms?])
}

async fn email(settings: &Settings) -> Finding {
    let Some(smtp) = &settings.smtp else {
        return EMAIL.is(
            Grade::Off,
            "no mail is sent, so nobody can sign in by one",
            "for email, set --smtp-host and --mail-from",
        );
    };
    // A silent relay would hold up a mail for minutes, but need not hold up the operator.
    let mut smtp = smtp.clone();
    smtp.timeout = smtp.timeout.min(settings.send_timeout);
    let what = if smtp.login.is_some() { "the login and the sender" } else { "the sender" };
    let taken = format!("{} takes {what} {}", smtp.host, smtp.from.email);

    let trial = async { Mailer::new(smtp).map_err(|error| format!("{error:#}"))?.try_out().await };
    let advice = "check --smtp-host, --smtp-port, --smtp-tls, --smtp-user, --smtp-password and --mail-from";
    EMAIL.tried(trial.await, taken, advice)
}

async fn fcm(settings: &Settings) -> anyhow::Result<Finding> {
    let Some(fcm) = settings.fcm()? else {
        return Ok(FCM.is(Grade::Off, "browsers need none", "for an Android app of your own, set --fcm-credentials"));
    };
    let taken = format!("the key may send for the project {}", fcm.settings.account.project);
    Ok(FCM.tried(fcm.try_out().await, taken, fcm.provider.advice()))
}

async fn apns(settings: &Settings) -> anyhow::Result<Finding> {
    let Some(apns) = settings.apns()? else {
        return Ok(APNS.is(Grade::Off, "browsers need none", "for an iOS app of your own, set --apns-key and its ids"));
    };
    let taken = "the key is accepted; only a test to a real device can prove --apns-topic";
    Ok(APNS.tried(apns.try_out().await, taken, apns.provider.advice()))
}

async fn sms(settings: &Settings) -> anyhow::Result<Finding> {
    let Some((twilio, sms)) = settings.twilio()?.zip(settings.sms.as_ref()) else {
        let advice = "for SMS, set --sms-account, --sms-token, --sms-from and --sms-countries";
        return Ok(SMS.is(Grade::Off, "none is sent", advice));
    };
    let countries = sms.terms.countries.join(", ");
    let taken = format!(
        "the login is accepted, for {} a day to {countries}; only a real SMS can prove --sms-from",
        sms.terms.a_day
    );
    Ok(SMS.tried(twilio.try_out().await, taken, twilio.provider.advice()))
}
