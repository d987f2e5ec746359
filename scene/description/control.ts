/** Describes what drives a robot: its actuators, and the controller that sets their signals. */

import { flag, list, number, oneOf, positive, variant, whole } from "../../common/checks.ts";
import { field, optionalField, publicType, type z } from "../../common/description.ts";
import { LIMITS } from "../../common/limits.ts";
import { ACTUATORS } from "../../laws/catalogue.ts";
import { controllerVersion, name, parameterFields, seed } from "./values.ts";

export function describeActuator(dim: number): z.ZodType {
  const channel = optionalField(
    name,
    "Actuators that name the same channel share a signal. Default: the part's name.",
  );
  const perCell = optionalField(
    flag,
    'In a shape of several cells, gives each a channel of its own, such as "leg:3:1" for column 3 ' +
      'and row 1 of the channel "leg". Default false.',
  );
  const variants = Object.entries(ACTUATORS).map(([type, { about, parameters }]) =>
    variant(type, about, { channel, ...parameterFields(parameters, dim), perCell })
  );
  return publicType(
    "Actuator",
    "A source of stress in a part, driven by the signal on one control channel.",
    oneOf(variants),
  );
}

export function describeController(): z.ZodType {
  const names = list(name);
  const frequencies = list(positive);
  const shared = {
    version: controllerVersion,
    parts: optionalField(
      names,
      "If given, the controller is refused unless the scene has these parts, in this order.",
    ),
    channels: optionalField(
      names,
      "If given, the controller is refused unless the scene has these channels, in this order.",
    ),
    period: optionalField(
      whole(1, LIMITS.steps),
      "The number of steps for which a signal is held. Default 1.",
    ),
    parameters: optionalField(
      list(number),
      "The flat parameters, in the order that docs/actuation.md gives. Default: signals of zero.",
    ),
  };
  const schedule = variant(
    "schedule",
    "One parameter for each period and channel, which is the signal itself.",
    shared,
  );
  const sine = variant(
    "sine",
    "The signals are tanh(W z + b), where z holds a sine and a cosine for each of `frequencies`.",
    {
      ...shared,
      frequencies: field(frequencies, "The frequencies of the sines and cosines.", "rate"),
    },
  );
  const feedback = variant(
    "feedback",
    "The signals are tanh(W z + b), where z holds the target, each part's centre and velocity, " +
      "and a sine and a cosine for each frequency in `clock`.",
    {
      ...shared,
      hidden: optionalField(
        list(whole(1, LIMITS.layerWidth), LIMITS.layers),
        "The widths of the tanh layers between z and the signals. Default: none.",
      ),
      clock: optionalField(
        frequencies,
        "The frequencies of the sines and cosines that the controller sees. Default: none.",
        "rate",
      ),
      seed: optionalField(seed, "Seeds the first weights of the hidden layers. Default 1."),
    },
  );
  return publicType(
    "Controller",
    "What sets the signals. Its parameters are the input named `control`.",
    oneOf([schedule, sine, feedback]),
  );
}
