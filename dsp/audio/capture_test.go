package audio

import (
	"bytes"
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/pion/rtp"
	"github.com/tipring/tipring/internal/needs"
)

// voicePacket is 20 ms of one code, which tells where it was placed.
type voicePacket struct {
	back              bool
	slot, arrivedMs   int
	payloadType, code byte
}

func captured(tb testing.TB, ng bool, packets []voicePacket) []byte {
	tb.Helper()
	var file bytes.Buffer
	classic := pcapgo.NewWriter(&file)
	write, flush := classic.WritePacket, func() error { return nil }
	if ng {
		w, err := pcapgo.NewNgWriter(&file, layers.LinkTypeRaw)
		must(tb, err)
		write, flush = w.WritePacket, w.Flush
	} else {
		must(tb, classic.WriteFileHeader(65535, layers.LinkTypeRaw))
	}
	for _, p := range packets {
		ip := &layers.IPv4{Version: 4, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{127, 0, 0, 1}, DstIP: net.IP{127, 0, 0, 2}}
		udp := &layers.UDP{SrcPort: 10000, DstPort: 20000}
		if p.back {
			ip.SrcIP, ip.DstIP, udp.SrcPort, udp.DstPort = ip.DstIP, ip.SrcIP, udp.DstPort, udp.SrcPort
		}
		// Both counters wrap.
		header := rtp.Header{Version: 2, PayloadType: p.payloadType, SequenceNumber: uint16(65534 + p.slot), Timestamp: uint32(160 * (p.slot - 2))}
		payload, err := rtp.Packet{Header: header, Payload: bytes.Repeat([]byte{p.code}, 160)}.Marshal()
		must(tb, err)
		frame := gopacket.NewSerializeBuffer()
		must(tb, gopacket.SerializeLayers(frame, gopacket.SerializeOptions{FixLengths: true}, ip, udp, gopacket.Payload(payload)))
		n := len(frame.Bytes())
		must(tb, write(gopacket.CaptureInfo{Timestamp: time.UnixMilli(int64(1e9 + p.arrivedMs)), CaptureLength: n, Length: n}, frame.Bytes()))
	}
	must(tb, flush())
	return file.Bytes()
}

// The caller's packets come late, out of order and twice; slot 3 is lost, and slot 5 is a key press.
var roughCall = []voicePacket{
	{false, 0, 0, 0, 0x80}, {false, 2, 41, 0, 0x00}, {true, 0, 40, 8, 0xAA}, {false, 1, 55, 0, 0x80}, {false, 1, 56, 0, 0x80},
	{true, 1, 67, 8, 0x2A}, {false, 4, 80, 0, 0x80}, {true, 2, 80, 8, 0xAA}, {false, 5, 100, 101, 1}, {false, 6, 120, 0, 0x00},
}

func TestCapturesArePlacedByTimestamp(t *testing.T) {
	// G.711's largest values and A-law's smallest, in 16 bits.
	const mu, a, idle = 32124, 32256, 8
	for _, ng := range []bool{false, true} {
		for channel, want := range [][]float32{{mu, mu, -mu, 0, mu, 0, -mu}, {idle, idle, a, -a, a, idle, idle}} {
			r, err := NewReader(bytes.NewReader(captured(t, ng, roughCall)), "call")
			must(t, err)
			must(t, r.SelectChannel(channel+1))
			samples, err := readAll(r, 100)
			must(t, err)
			var got []float32
			for slot := range slices.Chunk(samples, 160) {
				got = append(got, 32768*(slot[0]+slot[len(slot)-1])/2)
			}
			if !slices.Equal(got, want) {
				t.Errorf("channel %d is %v, want %v", channel+1, got, want)
			}
			if notes := strings.Join(r.Warnings(), "\n"); strings.Count(notes, "lost") != 1 || !strings.Contains(notes, "silence: 1\n") {
				t.Errorf("want one packet lost, got %s", notes)
			}
		}
	}
	_, err := NewReader(bytes.NewReader(captured(t, false, []voicePacket{{payloadType: 18}})), "call")
	wantError(t, err, "no G.711")
}

func TestAStatedFormatYieldsOnlyToAHeader(t *testing.T) {
	format, err := ParseFormat("S16:16000")
	must(t, err)
	r, err := NewReaderAs(strings.NewReader("\x00\x40\x00\xc0"), "pipe", format)
	must(t, err)
	if got, _ := readAll(r, 8); !slices.Equal(got, []float32{0.5, -0.5}) || r.Format().RateHz != 16000 {
		t.Errorf("%v in %v", got, r.Format())
	}
	r, err = NewReaderAs(bytes.NewReader(auHeader(Format{8000, 1, ALaw}, 0)), "pipe", format)
	if must(t, err); r.Format().Encoding != ALaw {
		t.Error(r.Format())
	}
	for _, bad := range []string{"", "s17", "s16:", "s16:8k", "s16:0"} {
		if _, err := ParseFormat(bad); err == nil {
			t.Errorf("%q passed", bad)
		}
	}
}

func TestG711UnderALinearHeaderIsNoticed(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, sound := range []string{"sine 1004 gain -13", "sine 300 gain -1", "brownnoise gain -20"} {
		for _, stored := range []string{"u8", "ul", "al"} {
			sox(t, "-r 8000 -n -t "+stored+" a.bin synth 1 "+sound)
			sox(t, "-r 8000 -c 1 -t u8 a.bin a.wav")
			_, warnings, err := load("a.wav")
			if must(t, err); strings.Contains(warnings, "look like") != (stored != "u8") {
				t.Errorf("%s as %s: %q", sound, stored, warnings)
			}
		}
	}
}

func TestACutOffFLACGivesWhatItHolds(t *testing.T) {
	t.Chdir(t.TempDir())
	sox(t, "-r 8000 -n a.flac synth 3 pinknoise")
	whole, err := os.ReadFile("a.flac")
	must(t, err)
	must(t, os.WriteFile("a.flac", whole[:len(whole)/2], 0o600))
	r, err := Open("a.flac")
	must(t, err)
	defer r.Close()
	if samples, err := readAll(r, 1000); err != nil || len(samples) == 0 || !strings.Contains(strings.Join(r.Warnings(), ""), "cut off") {
		t.Errorf("%d samples, %q, %v", len(samples), r.Warnings(), err)
	}
}

func FuzzCapture(f *testing.F) {
	f.Add(captured(f, false, roughCall))
	f.Add(captured(f, true, roughCall))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := NewReader(bytes.NewReader(data), "call")
		if err != nil {
			return
		}
		block := make([]float32, 4096)
		n, _ := r.Read(block)
		if slices.ContainsFunc(block[:n], func(x float32) bool { return math.IsNaN(float64(x)) }) {
			t.Error("NaN")
		}
	})
}

func FuzzFLAC(f *testing.F) {
	f.Add(needs.Filter(f, nil, "sox", "-R -r 8000 -n -b 16 -t flac - synth 0.05 sine 440"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := NewReader(bytes.NewReader(data), "f"); err == nil {
			if _, err := readAll(r, 64); err != nil && !strings.HasPrefix(err.Error(), "f: ") {
				t.Errorf("the error does not name the file: %q", err)
			}
		}
	})
}
