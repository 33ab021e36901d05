// What the columns that the data's options name are called among a model's variables. No variable can have these names.
export const [clusterName, unitName, timeName] = ['`cluster`', '`unit`', '`time`'];
export const [weightsName, strataName] = ['`weights`', '`strata`'];
/** The undeclared columns that bear on a question. */
export const companionName = '`companions`';
