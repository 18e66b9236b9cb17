"""The `femm` solver: FEMM 4.2, or xfemm's femmcli, driven through pyfemm."""
