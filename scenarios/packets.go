package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type packetKeys struct {
	Ms          keys.Optional `key:"ms" default:"off" of:"off" range:"5,200" doc:"the speech in each packet, which adds to the delay"`
	Loss        keys.Number   `key:"loss_percent" default:"0" range:"0,100" doc:"each way"`
	Burst       keys.Number   `key:"burst" default:"1" range:"1,1000" doc:"the mean number lost in a row"`
	Jitter      keys.Number   `key:"jitter_ms" default:"0" range:"0,1000" doc:"the deviation of their delay"`
	Buffer      keys.Number   `key:"buffer_ms" default:"60" range:"0,2000" doc:"adds to the delay; a packet later than this is lost too"`
	Concealment keys.Word     `key:"concealment" default:"g711" of:"g711,repeat,silence" doc:"what fills a gap; g711 repeats the pitch, as its Appendix I does"`
	Capture     packetCapture `key:"capture" default:"none" doc:"a pcap whose losses and arrival times are replayed, in place of loss, burst and jitter; or \"none\""`
}

var concealments = map[keys.Word]channel.Concealment{"g711": channel.ConcealG711, "repeat": channel.ConcealRepeat, "silence": channel.ConcealSilence}

// buildPackets returns nil for a circuit.
func (s *Scenario) buildPackets() *channel.Packets {
	k := s.doc.Network.Packets
	p := &channel.Packets{
		Ms: k.Ms.Or(0), LossPercent: float64(k.Loss), Burst: float64(k.Burst),
		JitterMs: float64(k.Jitter), BufferMs: float64(k.Buffer), Concealment: concealments[k.Concealment],
	}
	if timings := k.Capture.timings; len(timings) > 0 {
		there, back := timings[0], timings[len(timings)-1]
		if p.ToFarTrace, p.ToNearTrace = there.LateMs, back.LateMs; len(timings) == 1 {
			half := len(there.LateMs) / 2 // so that the two ways do not fail together
			p.ToNearTrace = slices.Concat(there.LateMs[half:], there.LateMs[:half])
		}
		if p.Ms = cmp.Or(p.Ms, there.PacketMs); p.Ms != there.PacketMs {
			s.warnings = append(s.warnings, fmt.Sprintf("network.packets.ms is %g, but the capture's packets hold %g ms; they are replayed one for one", p.Ms, there.PacketMs))
		}
	}
	if p.Ms > 0 {
		return p
	}
	if last := s.origins.LatestIn("network.packets"); p.LossPercent+p.JitterMs > 0 && last != "network.packets.ms" {
		s.warnings = append(s.warnings, "the network is a circuit, and has no packets to lose or delay; set network.packets.ms, such as to 20")
	}
	return nil
}

// packetCapture is the timing of a captured call.
type packetCapture struct {
	path    string
	timings []audio.PacketTiming
}

func (c *packetCapture) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) (err error) {
	if *c = (packetCapture{}); l.IsList {
		return keys.ErrList
	}
	if strings.EqualFold(l.Text, "none") || strings.EqualFold(l.Text, "off") {
		return nil
	}
	*c, err = keys.ReadOnce(at.Files, keys.Resolve(at.Dir, strings.TrimPrefix(l.Text, "file:")), func(path string) (c packetCapture, err error) {
		if c.path, err = filepath.Abs(path); err == nil {
			c.timings, err = audio.ReadPacketTiming(path)
		}
		return c, err
	})
	return err
}

func (c *packetCapture) TOML() string { return keys.Quote(cmp.Or(c.path, "none")) }

func (c *packetCapture) Imported() (paths []string, note string) { return []string{c.path}, "" }
