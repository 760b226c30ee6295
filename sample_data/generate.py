"""Write the synthetic sample data again: `python sample_data/generate.py`."""

from pathlib import Path

from qc.synthetic.samples import write_samples

if __name__ == "__main__":
    write_samples(Path(__file__).parent)
