//! LiveKit, which carries the intercom. A ride is a room, and a rider's identity in it is their UID.
//!
//! [`LiveKit`] signs the token with which a rider joins, and removes a rider who should no longer be there. The policy
//! decides both.
//!
//! # What may grow
//!
//! [`LiveKit`] may gain methods. Its fields and signatures stay from one release to the next, since a caller builds it.

mod compat;

use jsonwebtoken::{EncodingKey, Header, get_current_timestamp};
use octane_firebase::http::{Http, Outage, Reply};
use octane_policy::{Account, RideId, Uid};
use reqwest::Method;
use serde_json::{Value, json};

const SERVICE: &str = "LiveKit";
/// A token is needed only to connect. Its life is short because a self-hosted server cannot revoke it.
const TOKEN_LIFE_SECONDS: u64 = 120;

pub struct LiveKit {
    pub http: Http,
    /// The URL to which apps connect: `wss://…`.
    pub url: String,
    pub api_key: String,
    pub secret: EncodingKey,
}

impl LiveKit {
    pub fn room(ride: &RideId) -> String {
        format!("ride-{ride}")
    }

    /// A token with which a rider can join the ride's room, listen and speak.
    pub fn join_token(&self, ride: &RideId, rider: &Account) -> Result<String, Outage> {
        let grant = json!({
            "room": Self::room(ride),
            "roomJoin": true,
            "canSubscribe": true,
            "canPublish": true,
            "canPublishSources": ["microphone"],
            "canPublishData": false,
        });
        self.sign(json!({"sub": rider.uid, "name": rider.name, "video": grant}))
    }

    /// Removes a rider, and says whether they were in the room. A room that is gone counts as empty.
    pub async fn remove_if_there(&self, ride: &RideId, uid: &Uid) -> Result<bool, Outage> {
        let room = Self::room(ride);
        // Without `revoke_token_ts`, LiveKit Cloud also revokes the tokens of the next minute. A rider who starts the
        // ride again could then not rejoin.
        let body = json!({"room": room, "identity": uid, "revoke_token_ts": get_current_timestamp()});
        let reply = self.call("RemoveParticipant", json!({"room": room, "roomAdmin": true}), &body).await?;
        if reply.status.is_success() {
            Ok(true)
        } else if reply.error_body()["code"] == "not_found" {
            Ok(false)
        } else {
            Err(reply.outage())
        }
    }

    /// Checks the URL and the credentials, by listing a room that does not exist.
    pub async fn check(&self) -> Result<(), Outage> {
        let reply = self.call("ListRooms", json!({"roomList": true}), &json!({"names": ["octane-check"]})).await?;
        reply.json::<Value>().map(drop)
    }

    async fn call(&self, method: &str, grant: Value, body: &Value) -> Result<Reply, Outage> {
        let token = self.sign(json!({"video": grant}))?;
        let base_url = self.url.strip_prefix("ws").map_or_else(|| self.url.clone(), |rest| format!("http{rest}"));
        let url = format!("{base_url}/twirp/livekit.RoomService/{method}");
        self.http.send(SERVICE, Method::POST, &url, |request| request.bearer_auth(token).json(body)).await
    }

    fn sign(&self, mut claims: Value) -> Result<String, Outage> {
        let now = get_current_timestamp();
        claims["iss"] = json!(self.api_key);
        claims["nbf"] = json!(now);
        claims["exp"] = json!(now + TOKEN_LIFE_SECONDS);
        jsonwebtoken::encode(&Header::default(), &claims, &self.secret)
            .map_err(|_| Outage::new(SERVICE, "secret cannot sign"))
    }
}
