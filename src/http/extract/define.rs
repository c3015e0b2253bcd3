//! What it takes to be an extractor, said once.

use actix_web::HttpRequest;
use actix_web::web::Data;

/// One of the [`crate::http::Parts`], or of the server's own.
pub fn part<T: 'static>(request: &HttpRequest) -> &Data<T> {
    request.app_data().expect("the server registers every part")
}

/// For one that needs no body, and so never waits.
macro_rules! extractor {
    ($name:ident $(<$parameter:ident: $bound:ident>)?, $extract:expr) => {
        impl $(<$parameter: $bound>)? actix_web::FromRequest for $name $(<$parameter>)? {
            type Error = Problem;
            type Future = std::future::Ready<Result<Self, Problem>>;

            fn from_request(request: &HttpRequest, _: &mut actix_web::dev::Payload) -> Self::Future {
                let extract: fn(&HttpRequest) -> Result<Self, Problem> = $extract;
                std::future::ready(extract(request))
            }
        }
    };
}

/// For one of the body. Nothing is read until those before it, which never wait, have passed.
macro_rules! body_extractor {
    ($name:ident $(<$parameter:ident: $bound:ident>)?, $extract:expr) => {
        impl $(<$parameter: $bound + 'static>)? actix_web::FromRequest for $name $(<$parameter>)? {
            type Error = Problem;
            type Future = futures_util::future::LocalBoxFuture<'static, Result<Self, Problem>>;

            fn from_request(request: &HttpRequest, payload: &mut actix_web::dev::Payload) -> Self::Future {
                let request = request.clone();
                let payload = payload.take();
                Box::pin(async move { $extract(&request, payload).await })
            }
        }
    };
}

pub(in crate::http) use {body_extractor, extractor};
