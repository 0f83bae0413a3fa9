"""The command `simulate`: a whole shift in virtual time."""

from argparse import ArgumentParser, Namespace

from glmm_matching.cli import files, output
from glmm_matching.cli.table import shift_table
from glmm_matching.model.status import Status
from glmm_matching.sim.shift import Shift, ShiftResult, require_an_end


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", help=f"a YAML file, or {output.SHIPPED}")
    output.add_arguments(parser, has_duration=True)


def command(options: Namespace) -> int:
    out = output.CommandOutput(options, options.scenario)
    scenario, duration = out.scenario, output.duration(options)
    if duration is None:
        require_an_end(scenario.targets, "--duration, such as --duration 8h")
    shift = Shift(scenario)
    if scenario.drive.speed is None and any(robot.position for robot in scenario.robots):
        out.progress.say(f"the scenario has no drive.speed, so robots drive at {shift.speed} m/s")

    def watch(status: Status) -> None:
        out.show_work(shift.now, status, duration)

    def show(result: ShiftResult) -> None:
        out.progress.clear()
        print(out.json(result) if options.json else shift_table(result), flush=True)

    with out.progress:
        try:
            result = shift.run(duration, watch)
        except KeyboardInterrupt:
            show(shift.result())
            out.progress.say("interrupted; this is the shift so far")
            raise
    show(result)
    out.explain(result)
    if not result.certified:
        out.explain_no_certificate(shift.fleet.status(), duration)
    if options.plot:
        from glmm_matching.plots.timeline import shift_figure  # Matplotlib takes a second to load

        files.save_figure(shift_figure(shift, result), options.plot)
    if not result.certified:
        return output.NOT_CERTIFIED
    return 0 if result.is_complete else output.NOT_REACHED
