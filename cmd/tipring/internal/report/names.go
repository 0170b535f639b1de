package report

import "strings"

// TestName returns what a test is called in plain words, or its id if it has no name.
func TestName(id string) string {
	if name, known := testNames[id]; known {
		return name
	}
	dot := strings.LastIndexByte(id, '.')
	if side, known := sideNames[id[dot+1:]]; known && dot > 0 {
		if name, known := testNames[id[:dot]]; known {
			return name + ", " + side
		}
	}
	return id
}

// sideNames are the endings that tell one test's runs apart.
var sideNames = map[string]string{
	"in": "input", "out": "output", "near": "near end", "far": "far end",
	"send": "sender", "receive": "receiver", "pair": "both ends", "mean": "mean of the channels",
}

// testNames is by id, which may lack an ending of sideNames.
var testNames = map[string]string{
	"port.oscillation":      "Oscillation",
	"port.overload":         "Overload level",
	"port.supply-rejection": "Supply rejection",
	"port.loop-current":     "Loop current",

	"q552.return-loss":             "Return loss",
	"q552.loss":                    "Loss error",
	"q552.drift":                   "Gain drift",
	"q552.gain-tracking":           "Gain against level",
	"q552.frequency-response":      "Frequency response",
	"q552.group-delay":             "Group delay distortion",
	"q552.single-frequency-noise":  "Tones on an idle line",
	"q552.crosstalk.analogue-next": "Near-end crosstalk of an analogue tone",
	"q552.crosstalk.analogue-fext": "Far-end crosstalk of an analogue tone",
	"q552.crosstalk.digital-next":  "Near-end crosstalk of a digital tone",
	"q552.crosstalk.digital-fext":  "Far-end crosstalk of a digital tone",
	"q552.total-distortion":        "Signal to distortion",
	"q552.out-of-band.in":          "Rejection of aliases",
	"q552.out-of-band-noise":       "Noise from an out-of-band tone",
	"q552.out-of-band.out":         "Images above the band",
	"q552.fdm-interference":        "Interference with a carrier system",
	"q552.tbrl":                    "Terminal balance return loss",
	"q552.stability":               "Stability loss, open and shorted",
	"q552.noise":                   "Idle noise",
	"q552.lcl":                     "Longitudinal conversion loss",
	"q552.tcl":                     "Transverse conversion loss",

	"g122.stability-loss": "Stability loss on the loop",
	"g122.echo-loss":      "Echo loss on the loop",
	"g122.path-loss":      "Loss of the echo path at 1020 Hz",

	"g117.trl":         "Return loss in the bridge",
	"g117.tcl":         "Transverse conversion loss in the bridge",
	"g117.lcl":         "Longitudinal conversion loss in the bridge",
	"g117.lil":         "Longitudinal impedance loss",
	"g117.tol":         "Transverse idle output",
	"g117.lol":         "Longitudinal idle output",
	"g117.loop-trl":    "The loop's return loss",
	"g117.loop-tcl":    "The loop's transverse conversion loss",
	"g117.loop-lcl":    "The loop's longitudinal conversion loss",
	"g117.loop-lil":    "The loop's longitudinal impedance loss",
	"g117.ttl":         "Transverse transfer loss",
	"g117.tctl":        "Transverse conversion transfer loss",
	"g117.ltl":         "Longitudinal transfer loss",
	"g117.lctl":        "Longitudinal conversion transfer loss",
	"g117.osb":         "Output signal balance",
	"g117.ilil":        "Input longitudinal interference loss",
	"g117.threshold":   "Longitudinal interference threshold",
	"g117.cmrr":        "Common-mode rejection",
	"g117.circuit-lcl": "Longitudinal conversion loss with the loop",

	"g123.induced-emf":       "Noise induced by power lines",
	"g123.weighted-noise":    "Weighted noise through the exchange",
	"g123.unweighted-noise":  "Unweighted noise through the exchange",
	"g123.impulses":          "Impulses with the loop",
	"g123.exchange-impulses": "Impulses of the exchange",

	"call.telr":           "Talker echo loudness rating",
	"call.listener-echo":  "Listener echo loss",
	"call.singing-margin": "Singing margin",
	"call.erle":           "Echo taken off by the canceller",
	"call.convergence":    "The canceller's time to converge",
	"call.lstr":           "Listener sidetone rating",

	"g168.2a": "Convergence with the non-linear processor",
	"g168.2b": "Convergence without the non-linear processor",
	"g168.2c": "Convergence in noise",
	"g168.3a": "Convergence under a faint near talker",
	"g168.3b": "Divergence in double talk",
	"g168.3c": "Echo in a conversation",
	"g168.4":  "Leak rate",
	"g168.5":  "Convergence on an open echo path",
	"g168.6":  "Divergence on tones",
	"g168.7":  "Stability on one tone",
	"g168.9":  "Comfort noise",
	"g168.12": "Echo after a change of path",

	"g232.attenuation":              "Frequency response",
	"g232.out-of-band-loss":         "Loss outside the band",
	"g232.group-delay":              "Group delay distortion",
	"g232.frequency-error":          "Carrier frequency error",
	"g232.carrier-leak.each":        "Leak of each carrier",
	"g232.carrier-leak.sum":         "Leak of all the carriers",
	"g232.carrier-leak.out-of-band": "Carrier leak outside the group",
	"g232.linearity":                "Gain against level",
	"g232.limiting":                 "Peak limiting",
	"g232.crosstalk.intelligible":   "Intelligible crosstalk",
	"g232.crosstalk.unintelligible": "Unintelligible crosstalk",
	"g232.go-to-return.voice":       "Go-to-return crosstalk, voice side",
	"g232.go-to-return.group":       "Go-to-return crosstalk, group side",
	"g232.noise":                    "Idle noise",
	"g232.return-loss.voice":        "Return loss of the voice side",
	"g232.return-loss.group":        "Return loss of the group side",
	"g232.pilot":                    "Protection of the group pilot",
	"g232.pilot.residue":            "Residue of the group pilot",
	"g232.pilot.noise-band":         "Protection of the band beside the pilot",
	"g232.supergroup-pilot":         "Protection of the supergroup pilot",
	"g232.supergroup-pilot.residue": "Residue of the supergroup pilot",
	"g232.signalling":               "Signalling filter's loss",
	"g232.signalling.pulse-errors":  "Signalling pulses lost or gained",
	"g232.signalling.distortion":    "Distortion of signalling pulses",
	"g232.signalling.pilot-margin":  "The pilot's margin over signalling",
	"g232.interruption":             "Time to raise the alarm",
}
