package scenarios

import "strings"

func init() {
	for setting := range strings.FieldsSeq("levels_dbm0=0 paths=[2,3] losses_db=20 delays_ms=0 whole_grid=true") {
		keyCases = append(keyCases, keyCase{setting: "test.g168." + setting, test: "g168.2c"})
	}
	keyCases = append(keyCases, keyCase{setting: "test.g168.port=false", test: "g168.2b", given: []string{"canceller.tail_ms=4", "test.g168.paths=1", "test.g168.losses_db=60", "loop.termination=open"}})
}
