"""An outside depository and the clearing bank, reached through files. The schemas are ISO 20022's generic ones."""
