package answer

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/internal/conceal"
	"pgregory.net/rapid"
)

var loopback = netip.MustParseAddr("127.0.0.1")

const sessionHead = "v=0\no=- 1 1 IN IP4 127.0.0.1\ns=-\nc=IN IP4 127.0.0.1\nt=0 0\n"

// Only the offer is read here, and nothing is sent.
func TestMediaGoesToTheHostThatSignalled(t *testing.T) {
	for _, named := range []string{"192.0.2.1", "phone.invalid", "0.0.0.0"} {
		o, err := parseOffer([]byte(sessionHead+"m=audio 4000 RTP/AVP 8\nc=IN IP4 "+named+"\n"), loopback)
		if err != nil || o.session.to != netip.AddrPortFrom(loopback, 4000) || o.session.listens == (named == "0.0.0.0") {
			t.Errorf("%s: %+v, %v", named, o.session, err)
		}
	}
}

const richOffer = sessionHead + "a=recvonly\nm=video 5000 RTP/AVP 96\nm=audio 4000 RTP/AVP 111 97 8 100 101\na=rtpmap:111 opus/48000/2\n" +
	"a=rtpmap:97 pcmu/8000/1\na=rtpmap:100 telephone-event/48000\na=rtpmap:101 telephone-event/8000\na=ptime:30\n"

func TestTheAnswerHasALineForEachOfTheOffers(t *testing.T) {
	o, err := parseOffer([]byte(richOffer), loopback)
	if err != nil || o.session.law != channel.MuLaw {
		t.Fatal(o.session, err)
	}
	_, got, _ := strings.Cut(strings.ReplaceAll(string(o.reply(netip.AddrPortFrom(loopback, 6000), 1, 2)), "\r", ""), "t=0 0\n")
	if want := "m=video 0 RTP/AVP 96\nm=audio 6000 RTP/AVP 97 101\na=rtpmap:97 PCMU/8000\na=rtpmap:101 telephone-event/8000\n" +
		"a=fmtp:101 0-15\na=ptime:30\na=sendonly\n"; got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAnyOfferIsRefusedOrUsable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at := rapid.IntRange(0, len(richOffer)-3).Draw(t, "at")
		text := richOffer[:at] + rapid.SampledFrom([]string{"", "-1", "1e99", "NaN", "\n", " ", "\x00", "99999"}).Draw(t, "with") + richOffer[at+2:]
		if o, err := parseOffer([]byte(text), loopback); err == nil {
			if s := o.session; s.to.Addr() != loopback || s.packetMs < shortestPacketMs || s.packetMs > longestPacketMs {
				t.Fatalf("%+v", s)
			}
			o.reply(netip.AddrPortFrom(loopback, 6000), 1, 1)
		}
	})
}

// played sends a ramp in packets of 160, one at each tick unless arrives says otherwise, and returns what is played.
func played(packets int, arrives func(packet int) (tick int, source, timestamp uint32)) (out []float32, late int64) {
	var p playout
	for tick := range packets {
		for i := range packets {
			if at, source, timestamp := arrives(i); at == tick {
				p.add(source, timestamp, slices.Repeat([]float32{float32(i + 1)}, 160))
			}
		}
		block := make([]float32, 160)
		p.take(block)
		out = append(out, block[conceal.Delay+80])
	}
	return out, p.late
}

func TestPlayout(t *testing.T) {
	stamp := func(i int) uint32 { return uint32(160*i) - 1000 } // which wraps
	for name, c := range map[string]struct {
		arrives func(i int) (int, uint32, uint32)
		from    int // the tick from which all is in order
		behind  int
		late    int64
	}{
		"reordered":      {func(i int) (int, uint32, uint32) { return i + i%2*2, 1, stamp(i) }, 4, 2, 0},
		"one too late":   {func(i int) (int, uint32, uint32) { return i + map[int]int{5: 3}[i], 1, stamp(i) }, 9, 2, 1},
		"a longer route": {func(i int) (int, uint32, uint32) { return i + min(i/10, 1)*5, 1, stamp(i) }, 20, 7, 2},
		"a jump":         {func(i int) (int, uint32, uint32) { return i, 1, stamp(i) + uint32(min(i/10, 1))<<30 }, 15, 2, 2},
		"a new source":   {func(i int) (int, uint32, uint32) { return i, uint32(min(i/10, 1) + 1), stamp(i - min(i/10, 1)*7) }, 14, 2, 0},
		"a backlog":      {func(i int) (int, uint32, uint32) { return max(i-20, 0), 1, stamp(i) }, 270, -18, 0},
	} {
		out, late := played(320, c.arrives)
		for tick := c.from; tick < 300; tick++ {
			if want := float32(tick - c.behind + 1); out[tick] != want || late != c.late {
				t.Errorf("%s: packet %g at tick %d, want %g; %d late, want %d", name, out[tick], tick, want, late, c.late)
				break
			}
		}
	}
}
