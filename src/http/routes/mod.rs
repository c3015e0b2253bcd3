//! The routes. One list registers each handler and describes it, so the OpenAPI document cannot miss one.

mod admin;
mod devices;
mod email;
mod export;
mod inbox;
mod me;
mod news;
mod notices;
mod phones;
mod places;
mod profiles;
mod public;
mod publish;
mod recipes;
mod sign_in;
mod sources;
mod tokens;
mod towns;
mod websub;

use actix_web::middleware::from_fn;
use actix_web::web;

use super::extract::identify;

macro_rules! routes {
    (open: [$($($open:ident)::+),* $(,)?], with_a_token: [$($($guarded:ident)::+),* $(,)?] $(,)?) => {
        #[derive(utoipa::OpenApi)]
        #[openapi(paths($($($open)::+,)* $($($guarded)::+),*))]
        pub struct Routes;

        pub fn configure(config: &mut web::ServiceConfig) {
            $(config.service($($open)::+);)*
            config.service(web::scope("").wrap(from_fn(identify))$(.service($($guarded)::+))*);
        }
    };
}

routes! {
    open: [
        public::sign_up,
        sign_in::ask_to_sign_in,
        sign_in::sign_in,
        public::vapid_key,
        public::service_info,
        public::healthz,
        public::readyz,
        public::openapi_document,
        email::confirm_page,
        email::confirm,
        email::unsubscribe_page,
        email::unsubscribe,
        websub::verify_subscription,
        websub::take_push,
    ],
    with_a_token: [
        me::read_me,
        me::change_me,
        me::erase_me,
        export::export_me,
        email::confirm_email,
        email::remove_email,
        phones::send_code,
        phones::confirm_phone,
        phones::remove_phone,
        tokens::add_own_token,
        tokens::list_own_tokens,
        tokens::reset_own_tokens,
        tokens::revoke_own_token,
        inbox::list_own_deliveries,
        notices::list_notices,
        places::list_places,
        places::add_place,
        places::replace_place,
        places::delete_place,
        towns::find_towns,
        devices::add_device,
        devices::list_devices,
        devices::renew_device,
        devices::delete_device,
        devices::test_device,
        profiles::create_profile,
        profiles::list_profiles,
        profiles::read_profile,
        profiles::replace_profile,
        profiles::pause_profile,
        profiles::snooze_profile,
        profiles::wake_profile,
        profiles::delete_profile,
        profiles::preview,
        inbox::list_inbox,
        inbox::read_item,
        news::list_news,
        news::read_news,
        sources::list_sources,
        sources::read_source,
        sources::read_outline,
        recipes::list_offers,
        recipes::list_recipes,
        recipes::fill_recipe,
        publish::publish_version,
        publish::publish_event,
        admin::subscribers::create_subscriber,
        admin::subscribers::list_subscribers,
        admin::subscribers::read_subscriber,
        admin::subscribers::suspend_subscriber,
        admin::subscribers::delete_subscriber,
        admin::profiles::list_any_profiles,
        admin::profiles::read_any_profile,
        admin::profiles::pause_any_profile,
        admin::profiles::delete_any_profile,
        admin::profiles::import_profiles,
        admin::support::list_any_devices,
        admin::support::list_any_news,
        admin::support::list_documents,
        admin::support::read_reach,
        admin::support::explain_fate,
        admin::sources::list_source_settings,
        admin::sources::read_source_settings,
        admin::sources::declare_source,
        admin::sources::delete_source,
        admin::feeds::try_url,
        admin::feeds::import_opml,
        admin::recipes::list_own_recipes,
        admin::recipes::save_recipe,
        admin::recipes::delete_recipe,
        admin::recipes::preview_recipe,
        admin::tokens::issue_token,
        admin::tokens::list_tokens,
        admin::tokens::revoke_token,
        admin::deliveries::list_deliveries,
        admin::deliveries::read_delivery,
        admin::deliveries::retry_delivery,
        admin::deliveries::retry_deliveries,
        admin::faults::list_faults,
        admin::faults::replay_fault,
        admin::groups::list_groups,
        admin::stats::list_shards,
        admin::stats::read_stats,
        admin::metrics::read_metrics,
    ],
}
