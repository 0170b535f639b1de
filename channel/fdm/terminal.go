package fdm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/hybrid"
)

// Terminal is the sender and the receiver of one group.
type Terminal struct {
	Plan          LevelPlan
	Send, Receive Side
	GroupOhms     float64 // the nominal impedance of the group side

	// LimiterDBm0 is the level of the sine whose peak is the limiter's ceiling.
	// The limiter is linear to 4.4 dB below that.
	LimiterDBm0 channel.Level
	// FrequencyErrorHz is how far the sender's carriers lie above the
	// receiver's. Every voice frequency comes back that much lower.
	FrequencyErrorHz float64
	// CarrierLeakDBm0 is what is left of each carrier in the group.
	CarrierLeakDBm0 channel.Level
	// StrayCarrierDBm0 is the leak of the supply's harmonics at 56 and 112 kHz.
	StrayCarrierDBm0 channel.Level
	// CarrierImpurityDB is how much of its two neighbours each sending carrier
	// holds. They put the channel, upright, into the channels beside it.
	CarrierImpurityDB channel.Level

	// VoiceCouplingDB is the gain from a channel's send terminals to its receive
	// terminals. The level plan puts that crosstalk further below the signal.
	VoiceCouplingDB channel.Level
	// GroupCouplingDB is the gain from the group input to the group output, in dBm0 terms.
	GroupCouplingDB channel.Level
	// NoiseDBm0p is white noise on the sender's output, as one channel hears it.
	NoiseDBm0p channel.Level

	// Pilot and SupergroupPilot are sent with the group, and have stop filters.
	Pilot, SupergroupPilot Pilot
	// PilotsCut stops the pilots from being sent. Their filters stay.
	PilotsCut bool
	// SignallingDBm0 is the level of the signalling tone: −20 or −5 in Annex B.
	SignallingDBm0 channel.Level
}

// LevelPlan holds the relative levels at the voice terminals.
type LevelPlan struct{ SendDBr, ReceiveDBr float64 }

// Plan1 returns the first solution of G.232 Table 2.
func Plan1() LevelPlan { return LevelPlan{SendDBr: -14, ReceiveDBr: 4} }

// Plan2 returns the second solution of G.232 Table 2.
func Plan2() LevelPlan { return LevelPlan{SendDBr: -16, ReceiveDBr: 7} }

// Side is what the sender and the receiver each have of their own.
type Side struct {
	Filter BandFilter
	// PilotStopHz is the width between the 3 dB points of each pilot's stop
	// filter, or 0 for none.
	PilotStopHz float64
	// SignallingBandHz is the width between the 3 dB points of the signalling filter.
	SignallingBandHz float64

	VoiceImpedance, GroupImpedance hybrid.Impedance
}

// BandFilter is a channel filter: a classical low-pass, moved to the middle of
// the sideband. Its edges are voice frequencies.
type BandFilter struct {
	Family           dsp.Family
	Order            int // of the low-pass; the band filter has twice as many poles
	LowHz, HighHz    float64
	RippleDB, StopDB float64 // as in [dsp.Prototype]
}

// Default returns a terminal that meets G.232.
func Default() Terminal {
	side := Side{
		Filter:      BandFilter{Family: dsp.Elliptic, Order: 7, LowHz: 270, HighHz: 3550, RippleDB: 0.1, StopDB: 65},
		PilotStopHz: 120, SignallingBandHz: 70,
		VoiceImpedance: hybrid.Parallel(hybrid.Resistor(620), hybrid.Capacitor(6.8e-9)),
		GroupImpedance: hybrid.Parallel(hybrid.Resistor(155), hybrid.Capacitor(470e-12)),
	}
	return Terminal{
		Plan: Plan1(), Send: side, Receive: side, GroupOhms: 150,
		LimiterDBm0:     channel.DB(8),
		CarrierLeakDBm0: channel.DB(-40), StrayCarrierDBm0: channel.DB(-60), CarrierImpurityDB: channel.DB(-80),
		VoiceCouplingDB: channel.DB(-60), GroupCouplingDB: channel.DB(-75), NoiseDBm0p: channel.DB(-73),
		Pilot: Pilot84080, SupergroupPilot: Pilot411920, SignallingDBm0: channel.DB(-20),
	}
}

// Validate reports whether the terminal can be simulated.
func (t Terminal) Validate() error {
	const mostErrorHz, mostDB = 500, 200
	for _, l := range []channel.Level{
		t.LimiterDBm0, t.CarrierLeakDBm0, t.StrayCarrierDBm0, t.CarrierImpurityDB, t.VoiceCouplingDB, t.GroupCouplingDB,
		t.NoiseDBm0p, t.SignallingDBm0, channel.DB(t.Plan.SendDBr - t.Plan.ReceiveDBr),
	} {
		if l.On && !(math.Abs(l.DB) <= mostDB) {
			return fmt.Errorf("a level of %g dB is outside the limit of ±%d dB", l.DB, mostDB)
		}
	}
	switch {
	case !(math.Abs(t.FrequencyErrorHz) <= mostErrorHz):
		return fmt.Errorf("a frequency error of %g Hz is outside the limit of ±%d Hz", t.FrequencyErrorHz, mostErrorHz)
	case !(t.GroupOhms > 0) || math.IsInf(t.GroupOhms, 0):
		return fmt.Errorf("the group's nominal impedance cannot be %g Ω; give a value such as 150", t.GroupOhms)
	case !slices.Contains([]Pilot{NoPilot, Pilot84080, Pilot84140, Pilot104080}, t.Pilot):
		return fmt.Errorf("%d Hz is not a group pilot; use 84080, 84140 or 104080", t.Pilot)
	case !slices.Contains([]Pilot{NoPilot, Pilot411920, Pilot411860, Pilot547920}, t.SupergroupPilot):
		return fmt.Errorf("%d Hz is not a supergroup pilot; use 411920, 411860 or 547920", t.SupergroupPilot)
	case len(t.Pilots()) == 2 && t.Pilot.Neighbours() == t.SupergroupPilot.Neighbours():
		return errors.New("both pilots fall between channels 1 and 2; the group pilot at 104.080 kHz goes with the supergroup pilot at 547.920 kHz, or none")
	}
	if err := t.Send.validate(); err != nil {
		return fmt.Errorf("sender: %w", err)
	}
	if err := t.Receive.validate(); err != nil {
		return fmt.Errorf("receiver: %w", err)
	}
	return nil
}

func (s Side) validate() error {
	for _, z := range []hybrid.Impedance{s.VoiceImpedance, s.GroupImpedance} {
		if z.IsOpen() || z.IsShort() {
			return fmt.Errorf("an impedance cannot be %v; give both the voice and the group side a value", z)
		}
	}
	switch {
	case !(s.PilotStopHz >= 0 && s.PilotStopHz <= spacingHz):
		return fmt.Errorf("a pilot stop filter %g Hz wide is outside the limit of 0 to %d Hz", s.PilotStopHz, spacingHz)
	case !(s.SignallingBandHz >= 1 && s.SignallingBandHz <= spacingHz):
		return fmt.Errorf("a signalling filter %g Hz wide is outside the limit of 1 to %d Hz", s.SignallingBandHz, spacingHz)
	}
	return s.Filter.Validate()
}

// Validate reports whether the filter can be built.
func (f BandFilter) Validate() error {
	_, err := f.lowpass()
	return err
}

func amplitude(l channel.Level) float64 {
	if !l.On {
		return 0
	}
	return dsp.Amplitude(l.DB)
}
