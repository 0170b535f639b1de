package scenarios

import (
	"math"
	"slices"
	"strings"
	"testing"
)

const lossyCapture = "network.packets.capture=testdata/lossy.pcap"

func init() {
	for _, setting := range strings.Fields("ms=30 loss_percent=40 burst=9 jitter_ms=200 buffer_ms=20 concealment=repeat") {
		keyCases = append(keyCases, keyCase{setting: "network.packets." + setting, base: "packet-loss", given: []string{"network.packets.loss_percent=20"}})
	}
	keyCases = append(keyCases, keyCase{setting: lossyCapture, base: "packet-loss"})
	for _, kind := range []string{"g711", "repeat"} {
		streamCases = append(streamCases, []string{"packet-loss", "network.packets.loss_percent=30", "network.packets.ms=7.3", "network.packets.concealment=" + kind})
	}
}

func TestThePacketsAndTheirBufferCountInTELR(t *testing.T) {
	circuit := results(t, load(t, "local-call", "network.delay_ms=110"), "call.telr")[0]
	packets := results(t, load(t, "local-call", "network.delay_ms=10", "network.packets.ms=20", "network.packets.buffer_ms=80",
		"network.packets.loss_percent=30", "network.packets.jitter_ms=90"), "call.telr")[0]
	near(t, "one-way delay", packets.Points[0].X, circuit.Points[0].X, 0.01)
	near(t, "TELR's margin", *packets.Margin, *circuit.Margin, 0.1)
}

// The capture is 50 packets of 30 ms, whose numbers wrap. Counted from 0, the 10th and 11th are lost, the 20th
// is 70 ms late, the 25th comes twice, a key press takes a number after the 30th, and the sender pauses after the 40th.
func TestACaptureIsReplayed(t *testing.T) {
	call, _ := load(t, "local-call", lossyCapture).Call()
	want := make([]float64, 50)
	want[10], want[11], want[20] = math.Inf(1), math.Inf(1), 70
	if p := call.Network.Packets; p.Ms != 30 || !slices.Equal(p.ToFarTrace, want) || p.ToNearTrace[45] != 70 {
		t.Errorf("got %+v", p)
	}
}

func TestPacketMistakesAreNamed(t *testing.T) {
	for want, settings := range map[string][]string{
		"set network.packets.ms":  {"network.packets.loss_percent=3"},
		"replayed one for one":    {lossyCapture, "network.packets.ms=20"},
		"not a packet capture":    {"network.packets.capture=packets.go"},
		"with its packets":        {"network.delay_ms=4990", "network.packets.ms=20"},
		"g711, repeat, silence":   {"network.packets.concealment=opus"},
		"network.packets.capture": {"network.packets.capture=absent.pcap"},
	} {
		s, err := Load("local-call", settings...)
		var said string
		if err != nil {
			said = err.Error()
		} else {
			said = strings.Join(s.Warnings(), "\n")
		}
		if !strings.Contains(said, want) {
			t.Errorf("%v gives %q, want %q", settings, said, want)
		}
	}
	if warnings := load(t, "packet-loss", "network.packets.ms=off").Warnings(); len(warnings) > 0 {
		t.Errorf("turning the packets off warns: %v", warnings)
	}
}
