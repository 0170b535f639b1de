package main

import (
	"github.com/spf13/cobra"
	"github.com/tipring/tipring/scenarios/sweep"
)

func newMergeCommand() *cobra.Command {
	var f summaryFlags
	cmd := &cobra.Command{
		Use:   "merge FILE…",
		Short: "Join the shards of a sweep into one summary",
		Example: `  tipring sweep --vary port.balance=5% --only q552.tbrl --shard 0/2 --out part-0.jsonl
  tipring sweep --vary port.balance=5% --only q552.tbrl --shard 1/2 --out part-1.jsonl
  tipring merge part-*.jsonl --html yield.html`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			return f.summarise(cmd, func() (*sweep.Tally, error) {
				tally, err := sweep.Merge(paths)
				if err == nil {
					warn(cmd, tally.Warnings()...)
				}
				return tally, err
			})
		},
	}
	f.register(cmd)
	return cmd
}
