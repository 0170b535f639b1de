package scenarios

import (
	"cmp"
	"maps"
	"reflect"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type networkKeys struct {
	Delay     keys.Number   `key:"delay_ms" default:"1" range:"0,5000" doc:"one way, in whole frames of 0.125 ms and at least one"`
	Pad       keys.Number   `key:"pad_db" default:"0" range:"-20,60" doc:"digital loss in each direction; negative is gain"`
	ReturnPad keys.Optional `key:"return_pad_db" default:"same" of:"same" range:"-20,60" doc:"from far to near, if that differs"`
	Robbed    keys.Flag     `key:"robbed_bits" default:"false" doc:"signalling takes the last bit of every sixth frame"`
	Errors    keys.Number   `key:"bit_error_ratio" default:"0" range:"0,1" doc:"such as 1e-4"`
	Slips     keys.Optional `key:"slip_every_seconds" default:"off" of:"off" range:"0.001,1e9" doc:"a frame is repeated or dropped"`

	Packets packetKeys `key:"packets" doc:"Packets in place of a circuit, as in VoIP."`
}

func (k *networkKeys) build() channel.Network {
	return channel.Network{
		DelayMs: float64(k.Delay), ToFarPadDB: float64(k.Pad), ToNearPadDB: k.ReturnPad.Or(float64(k.Pad)),
		RobbedBits: bool(k.Robbed), BitErrorRatio: float64(k.Errors), SlipSeconds: k.Slips.Or(0),
	}
}

type cancellerKeys struct {
	Tail          keys.Number `key:"tail_ms" default:"32" range:"1,256" doc:"the longest echo that it can cancel"`
	NLP           keys.Flag   `key:"nlp" default:"false" doc:"a non-linear processor mutes the echo that is left"`
	ComfortNoise  keys.Flag   `key:"comfort_noise" default:"true" doc:"fill what the NLP mutes with noise like the background"`
	DisablingTone keys.Flag   `key:"disabling_tone" default:"true" doc:"2100 Hz with phase reversals turns it off"`
}

func (k *cancellerKeys) build() func(seed uint64) (channel.Canceller, error) {
	if k == nil {
		return nil
	}
	return channel.LineCanceller{
		TailMs: float64(k.Tail), NLP: bool(k.NLP), ComfortNoise: bool(k.ComfortNoise), IgnoreDisablingTone: !bool(k.DisablingTone),
	}.New
}

// buildCall builds the near end and, if the scenario is a call, the rest.
// Either of the tables network and far makes it one.
func (s *Scenario) buildCall() (call channel.Call, err error) {
	call.Near, err = s.doc.build(s.scope(""))
	if s.doc.Network == nil && s.origins.LayerOf("network") > s.origins.LayerOf("far") {
		s.doc.Far = nil // the network was turned off
	}
	if err != nil || s.doc.Network == nil && s.doc.Far == nil {
		return call, err
	}
	if err := s.ensureFar(); err != nil {
		return call, err
	}
	s.doc.Network = cmp.Or(s.doc.Network, keys.NewTable(reflect.TypeFor[networkKeys]()).Interface().(*networkKeys))
	call.Network = s.doc.Network.build()
	call.Network.Packets = s.buildPackets()
	if err := call.Network.Validate(); err != nil {
		key := s.origins.LatestIn("network")
		return call, s.origins[key].Errorf(key, "%w", err)
	}
	call.Far, err = s.doc.Far.build(s.scope("far."))
	return call, err
}

// ensureFar gives the far end the default base, if it has none.
func (s *Scenario) ensureFar() error {
	if s.doc.Far != nil {
		return nil
	}
	return s.startFar(func(far *Scenario) error { return far.include(Default, "", nil) })
}

// startFar replaces the far end by the near end of the scenario that read loads.
func (s *Scenario) startFar(read func(far *Scenario) error) error {
	far := blank("")
	far.layers, far.made = s.layers, s.made
	if err := read(far); err != nil {
		return err
	}
	if far.doc.terminalAlone() {
		key := far.origins.LatestIn("terminal")
		return far.origins[key].Errorf(key, "a terminal has no port to be the far end; give far.base a port, such as usa")
	}
	maps.DeleteFunc(s.origins, func(key string, _ keys.Place) bool { return strings.HasPrefix(key, "far.") })
	for key, at := range far.origins {
		s.origins["far."+key] = at
	}
	s.doc.Far, s.layers, s.files = &far.doc.endKeys, far.layers, append(s.files, far.files...)
	return nil
}
