package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/measure/g232"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type terminalKeys struct {
	Channel         keys.Integer  `key:"channel" default:"3" range:"1,12" doc:"the one that carries the call"`
	Plan            keys.Integer  `key:"level_plan" default:"1" range:"1,2" doc:"G.232 Table 2: 1 is -14 and +4 dBr, 2 is -16 and +7"`
	GroupOhms       keys.Number   `key:"group_ohms" default:"150" range:"1,1e5" doc:"nominal impedance of the group side"`
	Limiter         keys.Optional `key:"limiter_dbm0" default:"8" of:"off" range:"-40,40" doc:"the sine whose peak is the limiter's ceiling"`
	FrequencyError  keys.Number   `key:"frequency_error_hz" default:"0" range:"-500,500" doc:"of the sender's carriers; speech comes back this much lower"`
	CarrierLeak     keys.Optional `key:"carrier_leak_dbm0" default:"-40" of:"off" range:"-200,0" doc:"of each carrier"`
	StrayCarrier    keys.Optional `key:"stray_carrier_dbm0" default:"-60" of:"off" range:"-200,0" doc:"at 56 and 112 kHz"`
	CarrierImpurity keys.Optional `key:"carrier_impurity_db" default:"-80" of:"off" range:"-200,0" doc:"each carrier's neighbours in it, which cause intelligible crosstalk"`
	VoiceCoupling   keys.Optional `key:"voice_coupling_db" default:"-60" of:"off" range:"-200,0" doc:"gain from a channel's send terminals to its receive terminals"`
	GroupCoupling   keys.Optional `key:"group_coupling_db" default:"-75" of:"off" range:"-200,0" doc:"gain from the group input to the group output"`
	Noise           keys.Optional `key:"noise_dbm0p" default:"-73" of:"off" range:"-200,0" doc:"white noise on the group, in each channel"`
	Pilot           pilot         `key:"pilot_khz" default:"84.080" among:"84.080, 84.140, 104.080" doc:"the group pilot: 84.080, 84.140, 104.080, none"`
	SupergroupPilot pilot         `key:"supergroup_pilot_khz" default:"411.920" among:"411.920, 411.860, 547.920" doc:"sent as it falls in the group: 411.920, 411.860, 547.920, none"`
	Signalling      keys.Optional `key:"signalling_dbm0" default:"-20" of:"off" range:"-40,0" doc:"the 3825 Hz tone; Annex B has -20 and -5"`
	EchoSuppressors keys.Flag     `key:"echo_suppressors" default:"false" doc:"hold go-to-return crosstalk to the limits for such circuits"`

	Send    sideKeys `key:"send" doc:"The sender."`
	Receive sideKeys `key:"receive" doc:"The receiver."`

	alone bool // it is not part of a call
}

func (k *terminalKeys) Hides(key string) bool { return k.alone && key == "channel" }

type sideKeys struct {
	VoiceImpedance impedance     `key:"voice_impedance" default:"620 || 6.8nF" finite:"yes" doc:"nominally 600"`
	GroupImpedance impedance     `key:"group_impedance" default:"155 || 470pF" finite:"yes" doc:"nominally group_ohms"`
	PilotStop      keys.Optional `key:"pilot_stop_hz" default:"120" of:"off" range:"1,4000" doc:"3 dB width of each pilot's stop filter"`
	SignallingBand keys.Number   `key:"signalling_band_hz" default:"70" range:"1,4000" doc:"3 dB width of the signalling filter"`

	Filter struct {
		Type   keys.Word    `key:"type" default:"elliptic" of:"elliptic,chebyshev,butterworth" doc:"family"`
		Order  keys.Integer `key:"order" default:"7" range:"1,16" doc:"number of resonators"`
		Low    keys.Number  `key:"low_hz" default:"270" range:"-4000,799" doc:"lower edge, as a voice frequency"`
		High   keys.Number  `key:"high_hz" default:"3550" range:"801,8000" doc:"upper edge"`
		Ripple keys.Number  `key:"ripple_db" default:"0.1" range:"0.0001,20" doc:"elliptic and Chebyshev"`
		Stop   keys.Number  `key:"stop_db" default:"65" range:"1,200" doc:"elliptic"`
	} `key:"filter" doc:"The band filter of each channel."`
}

func (k *sideKeys) build(s keys.Scope) (fdm.Side, error) {
	f := k.Filter
	side := fdm.Side{
		Filter: fdm.BandFilter{
			Family: dsp.Family(f.Type), Order: int(f.Order), LowHz: float64(f.Low), HighHz: float64(f.High),
			RippleDB: float64(f.Ripple), StopDB: float64(f.Stop),
		},
		PilotStopHz: k.PilotStop.Or(0), SignallingBandHz: float64(k.SignallingBand),
		VoiceImpedance: k.VoiceImpedance.network, GroupImpedance: k.GroupImpedance.network,
	}
	return side, s.In("filter").Blame(side.Filter.Validate(), "type", "order", "ripple_db", "stop_db")
}

func (k *terminalKeys) build(s keys.Scope) (fdm.Terminal, error) {
	send, sendErr := k.Send.build(s.In("send"))
	receive, receiveErr := k.Receive.build(s.In("receive"))
	t := fdm.Terminal{
		Plan: fdm.Plan1(), Send: send, Receive: receive, GroupOhms: float64(k.GroupOhms),
		LimiterDBm0: level(k.Limiter), FrequencyErrorHz: float64(k.FrequencyError),
		CarrierLeakDBm0: level(k.CarrierLeak), StrayCarrierDBm0: level(k.StrayCarrier), CarrierImpurityDB: level(k.CarrierImpurity),
		VoiceCouplingDB: level(k.VoiceCoupling), GroupCouplingDB: level(k.GroupCoupling), NoiseDBm0p: level(k.Noise),
		Pilot: fdm.Pilot(k.Pilot), SupergroupPilot: fdm.Pilot(k.SupergroupPilot), SignallingDBm0: level(k.Signalling),
	}
	if k.Plan == 2 {
		t.Plan = fdm.Plan2()
	}
	// The pilot at 104.080 kHz takes the place of the default supergroup pilot (G.232 13).
	if t.Pilot == fdm.Pilot104080 && s.Layer("supergroup_pilot_khz") == 0 {
		t.SupergroupPilot = fdm.Pilot547920
	}
	if t.SignallingDBm0.On && (t.Pilot == fdm.Pilot84140 || t.SupergroupPilot == fdm.Pilot411860) {
		s.Warn("a pilot lies 35 Hz from a channel's signalling tone, which G.232 Annex B avoids; set terminal.signalling_dbm0=off",
			"pilot_khz", "supergroup_pilot_khz")
	}
	return t, cmp.Or(sendErr, receiveErr, s.Blame(t.Validate(), "pilot_khz", "supergroup_pilot_khz"))
}

// HasPort reports whether the scenario has a port. If not, it is a carrier
// terminal alone, and [Scenario.Near] means nothing.
func (s *Scenario) HasPort() bool { return !s.doc.terminalAlone() }

func (d *document) terminalAlone() bool { return d.Terminal != nil && d.Network == nil }

// Hides leaves out the port and its tests, if there is none.
func (d *document) Hides(key string) bool {
	return d.terminalAlone() && key != "description" && key != "terminal"
}

// buildTerminal builds the terminal, if there is one, and makes it a leg of the call.
func (s *Scenario) buildTerminal() (err error) {
	k := s.doc.Terminal
	if k == nil {
		return nil
	}
	if s.terminal, err = k.build(s.scope("terminal.")); err != nil {
		return err
	}
	k.SupergroupPilot, k.alone = pilot(s.terminal.SupergroupPilot), s.doc.terminalAlone()
	if k.alone {
		return s.refuseIgnored()
	}
	// A leg is one direction, so it has nothing to couple to.
	oneWay, voice := s.terminal, fdm.Voice(int(k.Channel))
	oneWay.VoiceCouplingDB.On = false
	s.call.Network.Leg = &channel.Leg{Device: oneWay, In: voice, Out: voice}
	if s.call.Network.DelayMs < leastCarrierDelayMs {
		err := fmt.Errorf("a call through a terminal needs network.delay_ms of at least %g; raise it", leastCarrierDelayMs)
		return s.scope("").Blame(err, s.origins.LatestIn("network"), s.origins.LatestIn("terminal"))
	}
	return nil
}

// leastCarrierDelayMs covers the terminal's latency, and one frame of the network.
const leastCarrierDelayMs = 10.625

var errNoPort = errors.New("a terminal alone has no use for this; leave it out, or set network.delay_ms=20 for a call through the terminal")

// refuseIgnored finds a key that a terminal alone would ignore. Those of the
// default base, and of tables that have been turned off, are nobody's mistake.
func (s *Scenario) refuseIgnored() error {
	off := map[string]bool{"network": true, "far": true, "canceller": s.doc.Canceller == nil, "event": len(s.doc.Events) == 0}
	for _, key := range slices.Sorted(maps.Keys(s.origins)) {
		table, rest, _ := strings.Cut(key, ".")
		ignored := s.doc.Hides(table) && !off[table] || table == "terminal" && s.doc.Terminal.Hides(rest)
		if at := s.origins[key]; ignored && at.File != Default {
			return at.Errorf(key, "%w", errNoPort)
		}
	}
	return nil
}

func (s *Scenario) terminalTests() []measure.Test {
	if s.doc.Terminal == nil {
		return nil
	}
	return g232.Tests(s.terminal, g232.Spec{EchoSuppressors: bool(s.doc.Terminal.EchoSuppressors)})
}

// pilot is none, or one of the frequencies in its key's "among" tag, in kHz.
type pilot fdm.Pilot

func (p *pilot) Parse(l keys.Literal, tags reflect.StructTag, at keys.Place) error {
	var khz keys.Optional
	if khz.Parse(l, `of:"off" range:"1,1000"`, at) == nil {
		*p = pilot(math.Round(1000 * khz.Or(0)))
		if *p == 0 || slices.Contains(strings.Split(tags.Get("among"), ", "), p.TOML()) {
			return nil
		}
	}
	return fmt.Errorf("unknown pilot %.30q; use one of %s, none", l.Text, tags.Get("among"))
}

func (p *pilot) TOML() string {
	if fdm.Pilot(*p) == fdm.NoPilot {
		return keys.Quote("none")
	}
	return strconv.FormatFloat(float64(*p)/1000, 'f', 3, 64)
}
