package scenarios

func init() {
	keyCases = append(keyCases,
		keyCase{setting: "port.digital_balance.taps=[0.1]"},
		keyCase{setting: "port.digital_balance.rate_hz=8000", given: []string{"port.digital_balance.taps=[0, 0.1]"}},
	)
}
