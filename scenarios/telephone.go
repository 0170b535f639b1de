package scenarios

import (
	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

// The default ratings sum to the −3 dB of Q.552 I.8.4.2.
type telephoneKeys struct {
	Balance   impedance   `key:"balance" default:"termination" of:"termination" doc:"its hybrid's balance network, which sets the sidetone"`
	SLR       keys.Number `key:"slr_db" default:"4" range:"-40,40" doc:"send loudness rating of the set alone"`
	RLR       keys.Number `key:"rlr_db" default:"-7" range:"-40,40" doc:"receive loudness rating of the set alone"`
	D         keys.Number `key:"d_factor_db" default:"3" range:"-20,20" doc:"LSTR less STMR"`
	OnHook    keys.Flag   `key:"on_hook" default:"false" doc:"off the line"`
	Extension impedance   `key:"extension" default:"open" doc:"a second telephone or a ringer across the line"`

	Earth lineEarthKeys `key:"earth" doc:"How the termination stands to earth."`
}

func (k *telephoneKeys) build(termination hybrid.Impedance) channel.Telephone {
	return channel.Telephone{
		Balance: k.Balance.Or(termination), SLRdB: float64(k.SLR), RLRdB: float64(k.RLR), DFactorDB: float64(k.D),
		OnHook: bool(k.OnHook), Extension: k.Extension.network, Earth: k.Earth.build(k.Earth.Impedance.network),
	}
}
