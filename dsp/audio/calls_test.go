package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/g711"
	"github.com/tipring/tipring/internal/pcaptest"
)

type packet = pcaptest.Packet

// hiss returns A-law noise, of which no two packets are alike.
func hiss(seconds int, stream string) (codes []byte, samples []float32) {
	codes, samples = make([]byte, seconds*8000), make([]float32, seconds*8000)
	dsp.NewGaussian(1, stream).Add(samples, 0.1)
	g711.ALaw.EncodeFloat(codes, samples)
	g711.ALaw.DecodeFloat(samples, codes)
	return codes, samples
}

func openCall(t *testing.T, file []byte) *Reader {
	t.Helper()
	r, err := NewReader(bytes.NewReader(file), "call")
	must(t, err)
	t.Cleanup(func() { r.Close() })
	return r
}

func channelOf(t *testing.T, file []byte, channel int) (samples []float32, warnings string) {
	t.Helper()
	r := openCall(t, file)
	must(t, r.SelectChannel(channel))
	samples, err := readAll(r, 777)
	must(t, err)
	return samples, strings.Join(r.Warnings(), "\n")
}

func TestQuirksOfExchanges(t *testing.T) {
	codes, want := hiss(4, "")
	for name, c := range map[string]struct {
		change func(i int, p *packet)
		note   string
	}{
		"timestamps jump":    {func(_ int, p *packet) { p.Timestamp += 2400 }, "mended by arrival: 1 (the first by -300 ms, at 2.00 s)"},
		"by a few samples":   {func(_ int, p *packet) { p.Timestamp += 24 }, "by -3 ms"},
		"timestamps go back": {func(_ int, p *packet) { p.Timestamp -= 8000 }, "by 1000 ms"},
		"timestamps stick":   {func(_ int, p *packet) { p.Timestamp = 7 }, "mended by arrival: 100"},
		"numbers jump":       {func(_ int, p *packet) { p.Number += 20000 }, "no loss: 1"},
		"numbers go back":    {func(_ int, p *packet) { p.Number -= 10 }, "no loss: 1"},
		"numbers stick":      {func(_ int, p *packet) { p.Number = 79 }, ""},
		"a new source":       {func(_ int, p *packet) { p.SSRC, p.Number, p.Timestamp = 9, p.Number+555, p.Timestamp+12345 }, "source, joined: 1"},
		"a new sender":       {func(_ int, p *packet) { p.SSRC, p.FromHost = 9, 3 }, "source, joined: 1"},
		"a new port":         {func(_ int, p *packet) { p.ToPort = 5002 }, "source, joined: 1"},
		"a source between": {func(i int, p *packet) {
			if i < 70 {
				p.SSRC = 9
			}
		}, "source, joined: 2"},
		"a stall":          {func(_ int, p *packet) { p.ArrivedMs = max(p.ArrivedMs, 2900) }, ""},
		"a passing delay":  {func(i int, p *packet) { p.ArrivedMs += float64(50 * (1 - i/60)) }, ""},
		"a slightly later": {func(_ int, p *packet) { p.ArrivedMs += 8 }, ""},
	} {
		packets := pcaptest.Send(codes, false)
		for i := range packets[100:] {
			c.change(i, &packets[100+i])
		}
		got, warnings := channelOf(t, pcaptest.File(packets), 1)
		if !slices.Equal(got, want) || !strings.Contains(warnings, c.note) || c.note == "" && warnings != "" || strings.Contains(warnings, "lost") {
			t.Errorf("%s: %d samples, equal is %v; %q", name, len(got), slices.Equal(got, want), warnings)
		}
	}
}

func TestArrivalsThatKeepNoTime(t *testing.T) {
	codes, want := hiss(6, "")
	for _, pace := range []float64{0.0001, 0.9, 1.05, 2} {
		packets := pcaptest.Send(codes, false)
		for i := range packets {
			packets[i].ArrivedMs *= pace
		}
		if got, warnings := channelOf(t, pcaptest.File(packets), 1); !slices.Equal(got, want) || !strings.Contains(warnings, "keep pace") {
			t.Errorf("at a pace of %g: %d samples; %q", pace, len(got), warnings)
		}
	}
}

func TestTwoClocksAreNoSlip(t *testing.T) {
	codes, want := hiss(300, "")
	for _, ppm := range []float64{-150, 150} {
		packets := pcaptest.Network(rand.New(rand.NewPCG(1, 1)), pcaptest.Send(codes, false), 0, 3)
		for i := range packets {
			packets[i].ArrivedMs *= 1 + ppm/1e6
		}
		if got, warnings := channelOf(t, pcaptest.File(packets), 1); !slices.Equal(got, want) || warnings != "" {
			t.Errorf("at %g ppm: %d samples; %q", ppm, len(got), warnings)
		}
	}
}

func TestEachPacketIsReadInItsOwnLaw(t *testing.T) {
	codes, want := hiss(1, "")
	packets := pcaptest.Send(codes, false)
	for i := range packets[25:] {
		packets[25+i].Type = 0
	}
	g711.MuLaw.DecodeFloat(want[4000:], codes[4000:])
	if got, warnings := channelOf(t, pcaptest.File(packets), 1); !slices.Equal(got, want) || !strings.Contains(warnings, "changes its law") {
		t.Errorf("%d samples; %q", len(got), warnings)
	}
}

// All but a few packets beside a pause, which jitter may put on its other side, lie where they were sent.
func TestRandomSlipsAreMended(t *testing.T) {
	codes, want := hiss(12, "")
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 30))
		packets := pcaptest.Send(codes, false)
		for _, at := range []int{450, 300, 150} {
			packets = pcaptest.Slip(random, packets, at+random.IntN(60)-30)
		}
		packets = append(packets[:1], pcaptest.Network(random, packets[1:], 0.04*random.Float64(), 10*random.Float64())...)
		got, warnings := channelOf(t, pcaptest.File(packets), 1)
		misplaced := map[*byte]bool{}
		for _, p := range packets {
			if at := len(codes) - cap(p.Payload); at+160 > len(got) || !slices.Equal(got[at:at+160], want[at:at+160]) {
				misplaced[&p.Payload[0]] = true
			}
		}
		if len(misplaced) > 6 {
			t.Errorf("seed %d: %d packets are out of place; %s", seed, len(misplaced), warnings)
		}
	}
}

func TestTheDirectionsShareAClock(t *testing.T) {
	codes, want := hiss(2, "")
	back := pcaptest.Send(codes, true)
	for i := range back { // it starts 100 ms later, and its first packets are held up
		back[i].ArrivedMs = max(back[i].ArrivedMs+100, 160)
	}
	if got, _ := channelOf(t, pcaptest.File(pcaptest.Send(codes, false), back), 2); !slices.Equal(got[800:], want) {
		t.Error("the answer does not start at 100 ms")
	}
}

func TestStreamsArePairedListedAndPicked(t *testing.T) {
	var streams [][]packet
	var sounds [][]float32
	for i, s := range []struct {
		seconds          int
		back             bool
		fromPort, toPort uint16
		payloadType      byte
	}{{3, false, 4000, 6000, 8}, {2, false, 4000, 5000, 8}, {2, true, 5000, 4000, 8}, {1, false, 4100, 5100, 8}, {1, true, 5102, 4100, 8}, {1, false, 4200, 5200, 18}} {
		codes, samples := hiss(s.seconds, fmt.Sprint(i))
		packets := pcaptest.Send(codes, s.back)
		for k := range packets {
			packets[k].FromPort, packets[k].ToPort, packets[k].Type = s.fromPort, s.toPort, s.payloadType
		}
		streams, sounds = append(streams, packets), append(sounds, samples)
	}
	r := openCall(t, pcaptest.File(streams...))
	var list string
	for _, s := range r.Streams() {
		list += fmt.Sprintf("%d %s %d %d; ", s.Number, s.Codec, s.Answer, s.Channel)
	}
	if list != "1 PCMA 0 0; 2 PCMA 3 1; 3 PCMA 2 2; 4 PCMA 5 0; 5 PCMA 4 0; 6 G.729 0 0; " {
		t.Error(list)
	}
	for _, c := range []struct {
		numbers         []int
		channel, stream int
	}{{[]int{1}, 1, 1}, {[]int{5}, 2, 5}, {[]int{5}, 1, 4}, {[]int{4, 1}, 2, 1}} {
		must(t, r.SelectStreams(c.numbers...))
		must(t, r.SelectChannel(c.channel))
		if got, err := readAll(r, 500); err != nil || !slices.Equal(got, sounds[c.stream-1]) {
			t.Errorf("%+v: %d samples, %v", c, len(got), err)
		}
	}
	wantError(t, r.SelectStreams(6), "G.729")
	wantError(t, r.SelectStreams(7), "no stream 7")
}

func TestEncryptedPacketsAreNoSound(t *testing.T) {
	codes, want := hiss(2, "")
	random := rand.NewChaCha8([32]byte{})
	for _, c := range []struct{ tagBytes, clearPackets int }{{10, 0}, {4, 0}, {16, 0}, {0, 0}, {4, 50}} {
		packets := pcaptest.Send(codes, false)
		for i := range packets[c.clearPackets:] {
			packets[c.clearPackets+i].Payload = make([]byte, 160+c.tagBytes)
			_, _ = random.Read(packets[c.clearPackets+i].Payload)
		}
		_, err := NewReader(bytes.NewReader(pcaptest.File(packets)), "call")
		wantError(t, err, "encrypted (SRTP)")
	}
	signed := pcaptest.Send(codes, false)
	for i := range signed {
		signed[i].Payload = slices.Concat(signed[i].Payload, []byte("0123456789"))
	}
	if got, _ := channelOf(t, pcaptest.File(signed), 1); !slices.Equal(got, want) {
		t.Error("the null cipher's tags are read as sound")
	}
}

func TestComfortNoiseAndEvents(t *testing.T) {
	codes, _ := hiss(3, "")
	packets := pcaptest.Send(codes, false)
	for i := range 8 { // the key #, at -13 dBm0, whose last packet comes thrice
		p := &packets[100+i]
		p.Type, p.Timestamp, p.Payload = 101, packets[100].Timestamp, binary.BigEndian.AppendUint16([]byte{11, 13}, uint16(160*min(i+1, 6)))
	}
	packets[25].Type, packets[25].Payload = 13, []byte{40}
	for i := range packets[75:] {
		packets[75+i].Number -= 49
	}
	file := pcaptest.File(packets[:26], packets[75:])
	got, warnings := channelOf(t, file, 1)
	powerDB := func(x []float32) (sum float64) {
		for _, v := range x {
			sum += float64(v * v)
		}
		return dsp.PowerDB(sum / float64(len(x)))
	}
	// Two sines, each 13 + 3.15 dB under full scale.
	if noise, key := powerDB(got[4000:12000]), powerDB(got[16000:16960]); math.Abs(noise+40) > 0.3 || math.Abs(key+16.15) > 0.1 {
		t.Errorf("the noise is at %.2f dBov, and the key at %.2f", noise, key)
	}
	if keys := openCall(t, file).KeyPresses(); !slices.Equal(keys, []KeyPress{{"#", 2, 0.12, -13}}) {
		t.Errorf("%+v", keys)
	}
	if !strings.Contains(warnings, "comfort noise") || !strings.Contains(warnings, "telephone events") || strings.Contains(warnings, "lost") {
		t.Error(warnings)
	}
}

func TestLinksAndTunnels(t *testing.T) {
	codes, want := hiss(1, "")
	join := func(head string, rest []byte) []byte { return append([]byte(head), rest...) }
	const macs = "\x02\x00\x00\x00\x00\x01\x02\x00\x00\x00\x00\x02"
	ip := func(p packet) []byte { return p.UDP(p.RTP()) }
	under := func(head string) func(packet) []byte { return func(p packet) []byte { return join(head, ip(p)) } }
	ethernet := under(macs + "\x08\x00")
	sized := func(n int) string { return string(binary.BigEndian.AppendUint16(nil, uint16(n))) }
	ip6 := func(p packet) []byte {
		host := "\x20\x01\x0d\xb8" + strings.Repeat("\x00", 11)
		return join("\x60\x00\x00\x00"+sized(180)+"\x11\x40"+host+"\x01"+host+"\x02", ip(p)[20:])
	}
	outer := packet{FromHost: 8, ToHost: 9, FromPort: 50000}
	inUDP := func(port uint16, head string, inner func(packet) []byte) func(packet) []byte {
		return func(p packet) []byte { outer.ToPort = port; return outer.UDP(join(head, inner(p))) }
	}
	inIP := func(protocol byte, head string, inner func(packet) []byte) func(packet) []byte {
		return func(p packet) []byte { return outer.IP(protocol, join(head, inner(p))) }
	}
	for name, c := range map[string]struct {
		link  uint32
		frame func(packet) []byte
	}{
		"Ethernet": {1, ethernet}, "IPv4": {228, ip}, "IPv6": {229, ip6}, "raw IPv6": {101, ip6}, "BSD's raw": {12, ip},
		"two VLANs": {1, under(macs + "\x88\xa8\x00\x01\x81\x00\x00\x02\x08\x00")},
		"MPLS":      {1, under(macs + "\x88\x47\x00\x01\x01\x40")},
		"PPPoE":     {1, under(macs + "\x88\x64\x11\x00\x00\x01" + sized(202) + "\x00\x21")},
		"PPP":       {9, under("\xff\x03\x00\x21")},
		"loopback":  {0, under("\x02\x00\x00\x00")},
		"cooked":    {113, under("\x00\x00\x00\x01\x00\x06" + macs[:8] + "\x08\x00")},
		"cooked 2":  {276, under("\x08\x00\x00\x00\x00\x00\x00\x02\x00\x01\x00\x06" + macs[:8])},
		"IP in IP":  {101, inIP(4, "", ip)}, "6in4": {101, inIP(41, "", ip6)},
		"GRE":    {101, inIP(47, "\x00\x00\x08\x00", ip)},
		"ERSPAN": {101, inIP(47, "\x10\x00\x88\xbe\x00\x00\x00\x01\x10\x00\x00\x01\x00\x00\x00\x00", ethernet)},
		"VXLAN":  {101, inUDP(4789, "\x08\x00\x00\x00\x00\x00\x01\x00", ethernet)},
		"Geneve": {101, inUDP(6081, "\x00\x00\x65\x58\x00\x00\x01\x00", ethernet)},
		"GTP":    {101, inUDP(2152, "\x30\xff"+sized(200)+"\x00\x00\x00\x01", ip)},
		"TZSP":   {101, inUDP(37008, "\x01\x00\x00\x01\x00\x0a\x01\x01\x01", ethernet)},
	} {
		t.Run(name, func(t *testing.T) {
			file := pcaptest.Framed(c.link, c.frame, pcaptest.Send(codes, false))
			if got, _ := channelOf(t, file, 1); !slices.Equal(got, want) || openCall(t, file).Streams()[0].To.Port() != 5000 {
				t.Errorf("%d samples", len(got))
			}
		})
	}
	_, err := NewReader(bytes.NewReader(pcaptest.Framed(101, func(p packet) []byte { return ip(p)[:96] }, pcaptest.Send(codes, false))), "call")
	wantError(t, err, "only their starts")
}

func TestACaptureIsRefusedByItsSize(t *testing.T) {
	path := filepath.Join(t.TempDir(), "big.pcap")
	must(t, os.WriteFile(path, pcaptest.File(), 0o600))
	must(t, os.Truncate(path, 1<<30+1))
	_, err := Open(path)
	wantError(t, err, "limit of 1 GB")
}
