"""Train the listener from nothing. Run it again after a stop and it goes on where it was."""

import argparse
from pathlib import Path

import torch

from . import applause, backbeats, clip, counting, distil, endings, export, label, polish, recordings, render, uneven
from .batches import Corpus, example
from .fit import FRAMES, Trainer
from .network import SLIM, WIDE, Network

WIDE_WEIGHTS = Path(__file__).with_name("wide.bin")
SHARDS, HELD_OUT_SHARDS = 150, 2
# The first fit hears synthesised music alone. Each later one adds recordings that the network before it labelled.
FIRST_FIT = range(7000)
LATER_FITS = (
    ("second", range(7000, 22000), 0.7),
    ("third", range(22000, 46000), 0.55),
    ("fourth", range(46000, 88000), 0.4),
)
# The plain beats are taught to the mean of these fits' weights.
AVERAGED = ("third", "fourth")
BACKBEAT_SHARDS, BACKBEAT_STEPS = range(36), 4000
# The shards on which the slim network hears the wide one, and the clips of applause among its sounds without a pulse.
DISTILLED_SHARDS, DISTILLED_BACKBEATS, DISTILLED_CROWDS = range(68, 98), range(6), 60
# The counter learns from longer clips, of its own shards, and from so many shards of medleys.
SONG_SECONDS, SONG_SHARDS, MEDLEY_SHARDS = 50, range(206, 246), range(123)
UNEVEN_SHARDS = range(40)


def clips_in(folder: Path) -> list[clip.Clip]:
    return [one for shard in sorted(folder.glob("*.npz")) for one in clip.load(shard)]


def corpus_in(folder: Path) -> Corpus:
    clips = clips_in(folder)
    return Corpus([one for one in clips if len(one.beats)], [], [one for one in clips if not len(one.beats)])


def mean_of(checkpoints: list[Path]) -> Network:
    states, network = [torch.load(path)["network"] for path in checkpoints], Network(WIDE)
    network.load_state_dict({name: torch.stack([state[name] for state in states]).mean(0) for name in states[0]})
    return network


def teach_the_rest(network: Network, corpus: Corpus, work: Path) -> None:
    """Plain beats, applause and endings.

    Whole tracks are among what must not change: the passages that were labelled are only the easy ones.
    """
    backbeats.record(work / "backbeats", BACKBEAT_SHARDS)
    drums = Corpus(clips_in(work / "backbeats"), [], corpus.pulseless)
    rest = Corpus(corpus.rendered, clips_in(work / "recorded"), corpus.pulseless)
    plain_beats = polish.Lesson(BACKBEAT_STEPS, lambda rng: example(rng, drums, FRAMES), polish.beats_missed)
    polish.polish(network, plain_beats, rest)
    applause.refit(network, *applause.lessons(network, corpus))
    rest.rendered = corpus.rendered + drums.rendered
    polish.polish(network, endings.lesson(corpus), rest)


def train_wide(data: Path, work: Path) -> None:
    render.render(data, work / "rendered", range(SHARDS))
    render.render(data, work / "held-out", range(HELD_OUT_SHARDS), held_out=True)
    corpus, held_out = corpus_in(work / "rendered"), corpus_in(work / "held-out")
    trainer = Trainer(Network(WIDE))
    trainer.fit(corpus, held_out, FIRST_FIT, 1.0, work / "first.pt")
    recordings.collect(work / "packages", work / "recorded")
    for name, steps, peak in LATER_FITS:
        labelled = work / f"labelled-for-{name}"
        label.label(trainer.network, work / "recorded", labelled)
        corpus.recorded = list(filter(label.is_usual, clips_in(labelled)))
        trainer.fit(corpus, held_out, steps, peak, work / f"{name}.pt")
    network = mean_of([work / f"{name}.pt" for name in AVERAGED])
    teach_the_rest(network, corpus, work)
    export.write(network, WIDE_WEIGHTS)


def train_slim(data: Path, work: Path, out: Path) -> None:
    """It also hears any further shards that the wide network's training left in `work`."""
    render.render(data, work / "rendered", DISTILLED_SHARDS)
    backbeats.record(work / "backbeats", DISTILLED_BACKBEATS)
    recordings.collect(work / "packages", work / "recorded")
    corpus, audience = corpus_in(work / "rendered"), endings.audience()
    corpus.rendered += clips_in(work / "backbeats")
    corpus.recorded = clips_in(work / "recorded")
    corpus.pulseless += audience[:DISTILLED_CROWDS]
    teacher = distil.Teacher(export.read(WIDE_WEIGHTS, WIDE), corpus, audience)
    export.export(distil.distil(teacher, work / "slim.pt"), out)


def train_counter(data: Path, work: Path, out: Path) -> None:
    """The counter and the reader of uneven meters, for the network whose weights are in `out`."""
    network = export.read(out / "weights.bin", SLIM)
    render.render(data, work / "songs", SONG_SHARDS, seconds=SONG_SECONDS)
    recordings.collect(work / "packages", work / "recorded")
    label.label(export.read(WIDE_WEIGHTS, WIDE), work / "recorded", work / "labelled-songs", SONG_SECONDS)
    corpus = corpus_in(work / "songs")
    corpus.recorded = list(filter(label.is_usual, clips_in(work / "labelled-songs")))
    counting.gather(network, corpus, work / "medleys", MEDLEY_SHARDS)
    export.export_counter(counting.fit(work / "medleys"), network, out)
    uneven.gather(network, corpus, work / "uneven", UNEVEN_SHARDS)
    export.export_reader(uneven.fit(work / "uneven"), network, out)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m listener", description=__doc__)
    parser.add_argument("data", type=Path, help="holds groove, pop909, cc0-midis and openscore-lieder")
    parser.add_argument("work", type=Path, help="where shards and checkpoints are kept")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[2] / "src/listen", help="gets the weights")
    parser.add_argument("--keep-wide", action="store_true", help="distil the wide network that is in wide.bin")
    parser.add_argument("--counter-only", action="store_true", help="keep the network whose weights are in OUT")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(0)
    if not arguments.counter_only:
        if not arguments.keep_wide:
            train_wide(arguments.data, arguments.work)
        train_slim(arguments.data, arguments.work, arguments.out)
    train_counter(arguments.data, arguments.work, arguments.out)
