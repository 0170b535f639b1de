// Package fdm simulates the 12-channel carrier terminal of ITU-T G.232.
//
// A [Terminal] is a [channel.Device]. Its sender puts each voice channel on the
// lower sideband of a carrier, between 60 and 108 kHz; its receiver takes them
// off again:
//
//	chN ─ limiter ─ × ─ channel filter ─ pilot stop ─┐     leak, pilots, noise
//	sigN ─ key ─ × ─ signalling filter ──────────────┴───────────┴──── group
//
//	group ─┬─ pilot stop ─ channel filter ─ × ─ transformer ─ chN
//	       ├─ signalling filter ─ threshold ───────────────── sigN
//	       └─ pilot filter ─ threshold ────────────────────── alarm
//
// The receiver takes the group input if that is wired, and otherwise the
// sender's own output. Every analogue point is in dBm0, with a full-scale sine
// at +3.14 dBm0. Start from [Default], and change what you want to hear.
//
// Each filter runs on the complex envelope of its own band at 32 kHz, and a
// short polyphase filter moves that envelope to or from 256 kHz. Both
// sidebands are kept to 11 kHz from the carrier, so crosstalk between channels
// comes out by itself. Only the channels that are wired cost any time.
package fdm
