import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import cast

from ._command import run
from ._errors import LexalignError, UsageError, full_disk_errors
from ._flags import Option, Path, flags_of
from ._model_file import ModelFile
from ._process_pool import ProcessPool
from ._results import Alignment, Number, alignment_of, lexicon_of
from ._spans import Annotated, Labelled, Span, Spans, Tagged, annotated_records
from ._text import PAIR_FLAGS, RECORD_FLAGS, Files, Side, Text, records_of, whole_text


class Aligner:
    """A trained model. `train` makes one, and `Aligner.load` reads one.

    Options are the flags of the command that a method names, with underscores. Threads and forked
    processes may share an aligner.
    """

    def __init__(self, model: ModelFile, encoder: Option = None) -> None:
        self._model = model
        # The encoder that `train` was given. A model file never chooses an encoder.
        self._encoder = encoder
        self._processes = ProcessPool()

    @classmethod
    def load(cls, path: Path) -> "Aligner":
        """Checks the file and takes a copy, so the file may then be replaced or removed."""
        model = ModelFile(path)
        try:
            run(["apply", model.private_path, "--input=-"])
        except UsageError:
            pass  # The model is sound, and its calls will need `encoder`.
        except LexalignError as error:
            raise type(error)(str(error).replace(model.private_path, model.path)) from None
        return cls(model)

    @property
    def path(self) -> str:
        """The file that the model was loaded from or saved to."""
        return self._model.path

    def save(self, path: Path) -> None:
        self._model.copy_to(path)

    def align(self, text: Text, **options: Option) -> list[Alignment]:
        """One alignment for each pair, by `lexalign apply`."""
        return list(self.stream(text, **options))

    def align_pair(self, source: Side, target: Side, **options: Option) -> Alignment:
        return self.align([(source, target)], **options)[0]

    def stream(self, text: Text, **options: Option) -> Iterator[Alignment]:
        """Like `align`, in bounded memory. It reads some thousands of pairs ahead."""
        _refuse_files(options)
        # A cluster answers only once it has all the text.
        if isinstance(text, str | os.PathLike | Files) or options.get("cluster"):
            lines = self._apply_once(text, options)
        else:
            args = (*self._args("apply", options), "--jsonl", "--quiet", *PAIR_FLAGS)
            lines = self._processes.answers(args, records_of(text))
        yield from map(alignment_of, lines)

    def write_links(self, text: Text, output: Path | None = None, **options: Option) -> None:
        """Has `lexalign apply` write to `output`, or to the option `out_dir`."""
        if output is None and options.get("out_dir") is None:
            raise UsageError("write_links needs output or out_dir")
        with whole_text(text) as (flags, stdin):
            run([*self._args("apply", {**options, "output": output}), *flags], stdin)

    def project(
        self, source: Side, target: Side, spans: Iterable[Span], **options: Option
    ) -> Spans[Span]:
        """For each span of the source, the target's or None, by `lexalign project`.

        A span is `(start, end)` or `(start, end, label)`, and stands for `side[start:end]`. It may
        also be a dict, as spaCy, doccano and Label Studio write it.
        """
        (projected,) = self.project_stream([(source, target, spans)], **options)
        return projected

    def project_stream(
        self, items: Iterable[Annotated[Span]], **options: Option
    ) -> Iterator[Spans[Span]]:
        """Like `project`, for any number of `(source, target, spans)`."""
        for found in map(json.loads, self._project(annotated_records(items), options)):
            places = [tuple(span) if isinstance(span, list) else span for span in found["spans"]]
            spans = Spans(cast("list[Span | None]", places))
            spans.confidences = found["confidences"]
            yield spans

    def project_labels(
        self, source: Side, target: Side, labels: Sequence[str], **options: Option
    ) -> Labelled:
        """Like `project`, for a label of BIO or BILOU on each token."""
        # An empty list would be taken for one of spans.
        records = annotated_records([(source, target, list(labels) or ["O"])])
        (found,) = map(json.loads, self._project(records, options))
        return Labelled(found["tokens"], found["spans"], found["confidences"])

    def project_tags(self, source: str, target: str, **options: Option) -> Tagged:
        """The target with the inline tags of the source, by `lexalign project --tags`."""
        options = {**options, "tags": True, "input_format": "jsonl"}
        (found,) = map(json.loads, self._project(records_of([(source, target)]), options))
        return Tagged(found["text"], found["confidences"])

    def write_projection(self, output: Path, **options: Option) -> None:
        """Has `lexalign project` read files, such as `conll` and `target`, and write one."""
        run(self._args("project", {**options, "output": output}))

    def _project(self, records: Iterator[bytes], options: Mapping[str, Option]) -> Iterator[bytes]:
        _refuse_files(options)
        args = (*self._args("project", options), "--quiet", *RECORD_FLAGS)
        return self._processes.answers(args, records)

    def lexicon(self, **options: Option) -> dict[str, dict[str, float]]:
        """Each word's translations and their probabilities, best first, by `lexalign lexicon`."""
        return self._lexicon(float, {**options, "counts": None})

    def lexicon_counts(self, **options: Option) -> dict[str, dict[str, int]]:
        """Like `lexicon`, with how often each two words were linked in the training text."""
        return self._lexicon(int, {**options, "counts": True})

    def _lexicon(
        self, number: type[Number], options: Mapping[str, Option]
    ) -> dict[str, dict[str, Number]]:
        with full_disk_errors(), tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "lexicon")
            self.write_lexicon(path, format="tsv", **options)
            with open(path, encoding="utf-8", errors="surrogateescape", newline="") as file:
                return lexicon_of(file, number)

    def write_lexicon(self, output: Path, **options: Option) -> None:
        run(self._args("lexicon", {**options, "output": output}))

    def close(self) -> None:
        """Ends the aligner's processes. A later call starts another."""
        self._processes.close()

    def __enter__(self) -> "Aligner":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type["Aligner"], tuple[ModelFile, Option]]:
        return Aligner, (self._model, self._encoder)

    def __fspath__(self) -> str:
        """So that an aligner can be an option's value, as in `train(text, from_=aligner)`."""
        return self._model.private_path

    def _args(self, command: str, options: Mapping[str, Option]) -> list[str]:
        # The command sees only the copy, so it cannot protect the user's file itself.
        for output in (options.get("output"), options.get("save_tokens")):
            if isinstance(output, str | os.PathLike) and _is_same_file(output, self.path):
                raise UsageError(f"{os.fspath(output)} is the model, and would be overwritten")
        if command != "lexicon":
            options = {"encoder": self._encoder, **options}
        return [command, self._model.private_path, *flags_of(command, options)]

    def _apply_once(self, text: Text, options: Mapping[str, Option]) -> Iterator[bytes]:
        with full_disk_errors(), tempfile.TemporaryFile() as output:
            with whole_text(text) as (flags, stdin):
                run([*self._args("apply", options), "--jsonl", *flags], stdin, output)
            output.seek(0)
            for line in output:
                if not line.endswith(b"\n"):
                    raise LexalignError("lexalign's results end within a line; is TMPDIR full?")
                yield line


def train(text: Text, *, save: Path | None = None, **options: Option) -> Aligner:
    """Learns from parallel text, by `lexalign align`. Without `save`, the model is temporary."""
    encoder = options.get("encoder")
    if encoder is not None and options.get("out_dir") is None:
        # The command does not encode links that go to the null device.
        options = {"output": os.devnull, **options}
    flags_given = flags_of("align", options)

    def train_into(path: Path) -> None:
        with whole_text(text) as (flags, stdin):
            run(["align", f"--save={os.path.abspath(path)}", *flags_given, *flags], stdin)

    if save is None:
        model = ModelFile()
        train_into(model.path)
        return Aligner(model, encoder)
    train_into(save)
    return Aligner(ModelFile(save), encoder)


def _is_same_file(first: Path, second: Path) -> bool:
    return os.path.realpath(first) == os.path.realpath(second)


def _refuse_files(options: Mapping[str, Option]) -> None:
    """With an option that names a file, the answers that the caller waits for would never come."""
    for name in ("input", "output", "out_dir"):
        if options.get(name) is not None:
            raise UsageError(f"{name} is no option of a call that returns its results")
