//! The scratch document on which `octane-functions check` tries Firestore's guards.

use octane_policy::Uid;
use octane_policy::limits::RECEIPT_LIFE;

use crate::documents::Receipt;
use crate::firestore::{codec, self_test};
use crate::{Store, keys, queries, random};

impl Store {
    /// Tries a commit, each kind of precondition, an empty mask, a transform and a count. The error says what failed.
    pub async fn check_guards(&self) -> Result<(), String> {
        // It is a receipt of a user who does not exist, so that it expires even if this process dies.
        let nobody = Uid::try_from(format!("octane-check-{}", random::entropy())).map_err(|_| "made no usable id")?;
        let (key, finds_it) = (keys::receipt(&nobody, "check"), queries::receipts_naming(&nobody));
        let expire_at = random::real_time() + RECEIPT_LIFE;
        let receipt = Receipt { fingerprint: String::new(), result: String::new(), people: vec![nobody], expire_at };
        let fields = codec::encode(&key.path, &receipt).map_err(|error| error.to_string())?;
        self_test::run(self, &key.path, fields, &finds_it).await
    }
}
