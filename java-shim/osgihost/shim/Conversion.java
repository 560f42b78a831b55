package osgihost.shim;

import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Properties;

/** A value from Rust, fitted to a Java type. The cost ranks overloads: the lowest wins. */
final class Conversion {
    private static final int BOXING = 10;
    private static final int SUPERTYPE = 20;
    private static final int NOT_IN_JAVA = 30;
    private static final int UNTYPED_CONTAINER = 500;

    /** The numeric types, each of which widens to those after it, and then the other two. */
    private static final List<Class<?>> PRIMITIVES = Arrays.<Class<?>>asList(
            byte.class, short.class, int.class, long.class, float.class, double.class, char.class, boolean.class);
    private static final List<Class<?>> BOXES = Arrays.<Class<?>>asList(
            Byte.class, Short.class, Integer.class, Long.class, Float.class, Double.class, Character.class, Boolean.class);
    private static final int FLOAT = 4;
    private static final int DOUBLE = 5;

    /** A Rust list or map, which has no Java type until it meets a parameter. A list has no keys. */
    private static final class Container {
        final Object[] keys;
        final Object[] items;

        Container(Object[] keys, Object[] items) {
            this.keys = keys;
            this.items = items;
        }
    }

    final Object value;
    final int cost;

    private Conversion(Object value, int cost) {
        this.value = value;
        this.cost = cost;
    }

    static Object container(Object[] keys, Object[] items) {
        return new Container(keys, items);
    }

    static String describe(Object value) {
        if (value instanceof Container) {
            return ((Container) value).keys == null ? "a list" : "a map";
        }
        return value == null ? "null" : value.getClass().getTypeName();
    }

    /** Returns null if the value does not fit. */
    static Conversion of(Object value, Type type) {
        Class<?> raw = erase(type);
        if (value == null) {
            return raw.isPrimitive() ? null : new Conversion(null, 0);
        }
        if (value instanceof Container) {
            Container container = (Container) value;
            return container.keys == null ? ofList(container.items, type, raw) : ofMap(container, type, raw);
        }
        Class<?> box = raw.isPrimitive() ? BOXES.get(PRIMITIVES.indexOf(raw)) : raw;
        int boxing = raw.isPrimitive() ? 0 : BOXING;
        if (box.isInstance(value)) {
            return new Conversion(value, box == value.getClass() ? boxing : SUPERTYPE);
        }
        if (value instanceof String) {
            return ofText((String) value, box);
        }
        int from = BOXES.indexOf(value.getClass());
        int to = BOXES.indexOf(box);
        return isNumeric(from) && isNumeric(to) ? ofNumber((Number) value, from, to, boxing) : null;
    }

    private static boolean isNumeric(int rank) {
        return rank >= 0 && rank <= DOUBLE;
    }

    /** Narrows too, when the value fits, since a Rust literal is an i32 or an f64 by default. */
    private static Conversion ofNumber(Number number, int from, int to, int boxing) {
        Number[] forms = {
            number.byteValue(), number.shortValue(), number.intValue(),
            number.longValue(), number.floatValue(), number.doubleValue(),
        };
        if (to > from) {
            return new Conversion(forms[to], boxing + to - from);
        }
        boolean fits = from < FLOAT
                ? forms[to].longValue() == number.longValue()
                : to == FLOAT && Float.isInfinite(number.floatValue()) == Double.isInfinite(number.doubleValue());
        return fits ? new Conversion(forms[to], NOT_IN_JAVA + boxing + from - to) : null;
    }

    private static Conversion ofText(String text, Class<?> target) {
        if (target == Character.class && text.length() == 1) {
            return new Conversion(text.charAt(0), NOT_IN_JAVA);
        }
        if (target.isEnum()) {
            for (Object constant : target.getEnumConstants()) {
                if (((Enum<?>) constant).name().equals(text)) {
                    return new Conversion(constant, NOT_IN_JAVA);
                }
            }
        }
        return null;
    }

    private static Conversion ofList(Object[] items, Type type, Class<?> raw) {
        List<Object> list = new ArrayList<>();
        int cost = convertAll(items, raw.isArray() ? componentOf(type) : argumentOf(type, 0), list);
        if (cost < 0) {
            return null;
        }
        if (raw.isArray()) {
            Object array = Array.newInstance(raw.getComponentType(), list.size());
            for (int i = 0; i < list.size(); i++) {
                Array.set(array, i, list.get(i));
            }
            return new Conversion(array, cost + NOT_IN_JAVA + 1);
        }
        if (raw.isInstance(list)) {
            return new Conversion(list, raw == Object.class ? UNTYPED_CONTAINER : cost);
        }
        return raw.isAssignableFrom(LinkedHashSet.class)
                ? new Conversion(new LinkedHashSet<>(list), cost + NOT_IN_JAVA)
                : null;
    }

    private static Conversion ofMap(Container container, Type type, Class<?> raw) {
        List<Object> keys = new ArrayList<>();
        List<Object> values = new ArrayList<>();
        int cost = convertAll(container.items, argumentOf(type, 1), values);
        if (cost < 0 || convertAll(container.keys, argumentOf(type, 0), keys) < 0) {
            return null;
        }
        Map<Object, Object> map = new LinkedHashMap<>();
        if (!raw.isInstance(map)) {
            // It serves as a Dictionary and a Hashtable too, none of which can hold null.
            map = new Properties();
            cost += NOT_IN_JAVA;
            if (!raw.isInstance(map) || values.contains(null)) {
                return null;
            }
        }
        for (int i = 0; i < keys.size(); i++) {
            map.put(keys.get(i), values.get(i));
        }
        return new Conversion(map, raw == Object.class ? UNTYPED_CONTAINER : cost);
    }

    /** Returns the highest cost, or -1 if an item does not fit. */
    private static int convertAll(Object[] items, Type type, Collection<Object> converted) {
        int cost = 0;
        for (Object item : items) {
            Conversion conversion = of(item, type);
            if (conversion == null) {
                return -1;
            }
            converted.add(conversion.value);
            cost = Math.max(cost, conversion.cost);
        }
        return cost;
    }

    private static Type argumentOf(Type type, int index) {
        Type[] arguments = type instanceof ParameterizedType
                ? ((ParameterizedType) type).getActualTypeArguments()
                : new Type[0];
        return index < arguments.length ? arguments[index] : Object.class;
    }

    private static Type componentOf(Type array) {
        return array instanceof GenericArrayType
                ? ((GenericArrayType) array).getGenericComponentType()
                : erase(array).getComponentType();
    }

    private static Class<?> erase(Type type) {
        if (type instanceof ParameterizedType) {
            return erase(((ParameterizedType) type).getRawType());
        }
        if (type instanceof GenericArrayType) {
            return Array.newInstance(erase(componentOf(type)), 0).getClass();
        }
        if (type instanceof WildcardType) {
            return erase(((WildcardType) type).getUpperBounds()[0]);
        }
        if (type instanceof TypeVariable) {
            return erase(((TypeVariable<?>) type).getBounds()[0]);
        }
        return (Class<?>) type;
    }
}
