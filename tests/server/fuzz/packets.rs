//! Answers on an input channel: true ones, for the wrong events, and mangled.

use fanlight::control::dump::Subject;
use fanlight_protocol::packet::{self, Finished};
use rustix::net::{RecvFlags, SendFlags, recv, send};

use super::{Dice, fuzz};
use crate::native::channels::show;
use crate::rig::{KEY_ESC, Rig};

#[test]
fn no_packet_harms_the_server_or_the_client_crate() {
    let rig = Rig::with("", &["100x100"]);

    fuzz(30, |seed| {
        let client = rig.client("app");
        let mut dice = Dice::new(seed);
        let channel = show(&client);

        for round in 0..20 {
            rig.tap(5, 5);
            rig.key(KEY_ESC, round % 2 == 0);

            let mut received = [0; packet::MAX_SIZE];
            while let Ok((length @ 1.., _)) = recv(&channel, &mut received, RecvFlags::DONTWAIT) {
                let (seq, _) = packet::decode_event(&received[..length]).unwrap();
                let seq = *dice.pick(&[seq, seq, seq, seq, seq, seq.wrapping_sub(1), seq + 1, 0, u32::MAX]);
                let mut answer = Finished { seq, handled: dice.one_in(2) }.encode().to_vec();

                if dice.one_in(30) {
                    dice.mangle(&mut answer);
                }

                for _ in 0..dice.below(3) {
                    _ = send(&channel, &answer, SendFlags::DONTWAIT | SendFlags::NOSIGNAL);
                }

                for _ in 0..50 {
                    let mut event = received[..length].to_vec();
                    dice.mangle(&mut event);
                    _ = packet::decode_event(&event);
                }
            }

            rig.advance(*dice.pick(&[1, 20, 6000]));
        }

        assert!(client.sync().is_ok(), "a bad packet must end only the window's input");
        drop((client, channel));
        rig.frame();
        assert_eq!(rig.dump(Subject::Input)["queues"], serde_json::json!([]));
    });
}
